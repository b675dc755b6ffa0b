from tests.routes.table import SIGNED_IN, Route, action

ROUTES = {
    "economics:fleet": Route(get=SIGNED_IN),
    "economics:fleet_csv": Route(get=SIGNED_IN),
    "economics:fleet_snow_csv": Route(get=SIGNED_IN),
    "economics:fleet_pooling": action("household", "O", pooled="yes"),
    "api:fleet-statistics": Route(get=SIGNED_IN),
    "api:organisation-pooling": Route("household", get="RO", put="O"),
}
