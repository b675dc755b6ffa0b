from tests.routes.table import NOT_GRID, PARTIES, SIGNED_IN, Route, action, collection, form, record

ROUTES = {
    "economics:models": Route(get=SIGNED_IN),
    "economics:plugins": Route(get=SIGNED_IN),
    "economics:system_models": Route("system", get=PARTIES),
    "economics:model": form("model", NOT_GRID, query={"fault": "@fault"}),
    "economics:run": Route("run", get="RO"),
    "economics:run_table": Route("run table_number", get="RO"),
    "economics:order_work": action("run", "O"),
    "economics:delete_run": action("run", "O"),
    "api:model-list": collection(),
    "api:model-detail": Route("model", get=PARTIES, query={"system": "@system"}),
    "api:model-run": action("model", PARTIES, system="@system"),
    "api:model-run-list": collection(),
    "api:model-run-detail": record("run", "RO", delete="O"),
    "api:model-run-table": Route("run table_number", get="RO"),
    "api:model-run-order": action("run", "O"),
    "api:judgement-list": collection(),
}
