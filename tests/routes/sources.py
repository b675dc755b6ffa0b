from tests.routes.table import EDITORS, NOT_GRID, PARTIES, SIGNED_IN, Route, action, collection, form, record

ROUTES = {
    # The administrator is not among these people.
    "sources:administer_sources": Route(),
    "sources:allow_feed": Route("feed"),
    "sources:sources": Route("system", get=PARTIES),
    "sources:accept_horizon": action("system", EDITORS),
    "sources:upload_prices": form("system", EDITORS),
    "sources:delete_prices": form("system", EDITORS),
    "sources:add_feed": form("system", EDITORS),
    "sources:retry_feed": action("feed", EDITORS),
    "sources:delete_feed": form("feed", EDITORS),
    "sources:feed_keys": Route(get=SIGNED_IN),
    "sources:change_feed_key": form("feed_key", "I"),
    "sources:delete_feed_key": form("feed_key", "I"),
    "api:feed-list": collection(
        EDITORS, system="@system", source="fronius", address="127.0.0.1", inverter="@inverter_name"
    ),
    "api:feed-detail": record("feed", NOT_GRID, delete=EDITORS),
    "api:feed-retry": action("feed", EDITORS),
    "api:feed-key-list": collection("O", organisation="@household", source="solaredge", name="A", secret="12345678"),
    "api:feed-key-detail": record("feed_key", "I", "I", "I"),
    "api:system-weather": Route("system", get=PARTIES),
    "api:system-prices": Route("system", get=NOT_GRID, post=EDITORS, delete=EDITORS),
}
