# Copy env.example to .env, fill it in, and run: docker compose up --detach --build
name: pvops

x-pvops: &pvops
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  env_file: .env
  environment:
    DATABASE_URL: postgresql://pvops:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/pvops
    REDIS_URL: redis://redis:6379/0
    PVOPS_BASE_URL: https://${PVOPS_DOMAIN:?Set PVOPS_DOMAIN in .env}
    PVOPS_TRUSTED_PROXY: "*"  # Only the proxy publishes a port.
  volumes: [data:/data]
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  migrate:
    <<: *pvops
    command: [pvops, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *pvops
    command: [pvops, web]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import os, urllib.request; urllib.request.urlopen(f"http://127.0.0.1:{os.getenv('PORT', 8000)}/healthz")
      interval: 30s
      timeout: 15s
      start_period: 30s

  worker:
    <<: *pvops
    command: [pvops, worker]

  beat:
    <<: *pvops
    command: [pvops, beat]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: pvops
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pvops]
      interval: 5s
      retries: 24
    restart: unless-stopped

  redis:
    image: redis:7
    command: [redis-server, --save, ""]  # Jobs are in the database, so there is nothing to keep.
    restart: unless-stopped

  proxy:
    image: caddy:2
    environment:
      PVOPS_DOMAIN: ${PVOPS_DOMAIN:?Set PVOPS_DOMAIN in .env}
    ports: ["80:80", "443:443"]
    volumes: [./Caddyfile:/etc/caddy/Caddyfile:ro, certificates:/data]
    depends_on: [web]
    restart: unless-stopped

volumes:
  certificates:
  data:
  postgres:
