from tests.routes.table import EDITORS, NOT_GRID, PARTIES, SIGNED_IN, Route, action, collection, form, record

ROUTES = {
    # The administrator is not among these people.
    "metering:administer_sources": Route(),
    "metering:allow_feed": Route("feed"),
    "metering:sources": Route("system", get=PARTIES),
    "metering:accept_horizon": action("system", EDITORS),
    "metering:upload_prices": form("system", EDITORS),
    "metering:delete_prices": form("system", EDITORS),
    "metering:add_feed": form("system", EDITORS),
    "metering:retry_feed": action("feed", EDITORS),
    "metering:delete_feed": form("feed", EDITORS),
    "metering:feed_keys": Route(get=SIGNED_IN),
    "metering:change_feed_key": form("feed_key", "I"),
    "metering:delete_feed_key": form("feed_key", "I"),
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
