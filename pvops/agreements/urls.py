from django.urls import path

from pvops.agreements.views import agreements, statements, terms

app_name = "agreements"
urlpatterns = [
    path("agreements/", agreements.agreement_list, name="list"),
    path("agreements/new/", terms.new, name="new"),
    path("agreements/<int:pk>/", agreements.detail, name="agreement"),
    path("agreements/<int:pk>/revise/", terms.revise, name="revise"),
    path("agreements/<int:pk>/notice/", agreements.notice, name="notice"),
    path("agreements/<int:pk>/exclude/", agreements.exclude, name="exclude"),
    path("agreements/<int:pk>/statement/", statements.preview, name="preview"),
    path("agreements/exclusions/<int:pk>/remove/", agreements.remove_exclusion, name="remove_exclusion"),
    path("agreements/versions/<int:pk>/", terms.version, name="version"),
    path("agreements/versions/<int:pk>/edit/", terms.edit, name="edit"),
    path("agreements/versions/<int:pk>/discard/", terms.discard, name="discard"),
    *(path(f"agreements/versions/<int:pk>/{name}/", terms.step, {"name": name}, name=name) for name in terms.STEPS),
    path("agreements/statements/<int:pk>/", statements.detail, name="statement"),
    path("agreements/statements/<int:pk>/pdf/", statements.pdf, name="statement_pdf"),
    path("agreements/statements/<int:pk>/csv/", statements.csv, name="statement_csv"),
    path("agreements/templates/", terms.templates, name="templates"),
    path("agreements/templates/new/", terms.new_template, name="new_template"),
    path("agreements/templates/<int:pk>/", terms.template, name="template"),
    path("agreements/templates/<int:pk>/delete/", terms.delete_template, name="delete_template"),
]
