# Build from the root of the checkout: docker build -f deploy/Dockerfile .
FROM python:3.11-slim AS build
WORKDIR /src
COPY requirements.txt pyproject.toml README.md LICENSE ./
COPY pvops pvops
COPY plugins plugins
COPY templates templates
# As constraints, the lock fixes every version without bringing the development tools along.
RUN python -m venv /opt/pvops && /opt/pvops/bin/pip install --no-cache-dir --constraint requirements.txt .

FROM python:3.11-slim
RUN useradd --system --uid 10001 pvops && install -d -o pvops -m 0700 /data
COPY --from=build /opt/pvops /opt/pvops
ENV PATH=/opt/pvops/bin:$PATH PVOPS_DATA_DIR=/data PVOPS_HOST=0.0.0.0 PVOPS_LOG_FORMAT=json
USER pvops
VOLUME /data
EXPOSE 8000
CMD ["pvops", "serve"]
