from tests.routes.table import EDITORS, MANAGERS, NOT_GRID, PARTIES, SIGNED_IN, Route, action, collection, form, record

STEPS = {"offer": ("draft", "I"), "accept": ("offer", "O"), "decline": ("offer", "O"), "withdraw": ("offer", "I")}
SNOW = {"reason": "snow", "start": "@snow_start", "end": "@snow_end"}

ROUTES = {
    "agreements:list": Route(get=SIGNED_IN),
    "agreements:new": form("", SIGNED_IN),  # It offers only the systems that one looks after.
    "agreements:agreement": Route("agreement", get=NOT_GRID),
    "agreements:revise": form("agreement", "I"),
    "agreements:notice": form("agreement", EDITORS),
    "api:agreement-list": Route(
        get=SIGNED_IN,
        post="I",
        body={"name": "Another", "systems": ["@system"], "effective_from": "2090-01-01"},
        refusal="does not exist|must be the installer",
    ),
    "api:agreement-detail": record("agreement", NOT_GRID),
    "api:agreement-revise": action("agreement", "I"),
    "api:agreement-notice": action("agreement", EDITORS),
    "api:agreement-margin": record("agreement", "I"),
    "api:fault-deadlines": record("fault", PARTIES),
    "agreements:version": Route("offer", get=NOT_GRID),
    "agreements:edit": form("draft", "I"),
    "agreements:discard": form("draft", "I"),
    **{f"agreements:{step}": action(*rule) for step, rule in STEPS.items()},
    "api:agreement-version-list": collection(),
    "api:agreement-version-detail": Route("draft", get="I", patch="I", delete="I"),
    **{f"api:agreement-version-{step}": action(*rule) for step, rule in STEPS.items()},
    "agreements:templates": Route(get=SIGNED_IN),
    "agreements:new_template": form("", MANAGERS),
    "agreements:template": form("template", "I"),
    "agreements:delete_template": form("template", "I"),
    "api:agreement-template-list": collection("I", organisation="@company", name="Another"),
    "api:agreement-template-detail": Route("template", get="I", patch="I", delete="I"),
    "agreements:exclude": form("agreement", EDITORS),
    "agreements:remove_exclusion": form("exclusion", EDITORS),
    "api:exclusion-list": collection(EDITORS, agreement="@agreement", system="@system", **SNOW),
    "api:exclusion-detail": record("exclusion", NOT_GRID, delete=EDITORS),
    "agreements:preview": Route("agreement", get=NOT_GRID, post="I", query={"period": "@open_period"}),
    **{f"agreements:statement{kind}": Route("statement", get=NOT_GRID) for kind in ("", "_pdf", "_csv")},
    "api:agreement-preview": Route("agreement", get=NOT_GRID, query={"period": "@open_period"}),
    "api:statement-list": collection("I", agreement="@agreement", period="@open_period"),
    **{f"api:statement-{kind}": record("statement", NOT_GRID) for kind in ("detail", "pdf", "csv")},
}
