from django.urls import URLPattern, path

from pvops.assets.models import Array, Equipment, Inverter, Module, Part
from pvops.assets.views import grants, history, locations, parts, systems, warranties


def _part_routes(part_type: type[Part], parents: str, folder: str) -> list[URLPattern]:
    name, kwargs = part_type._meta.model_name, {"part_type": part_type}
    return [
        path(f"{parents}/<int:pk>/{folder}/add/", parts.add, kwargs, name=f"add_{name}"),
        path(f"{folder}/<int:pk>/edit/", parts.edit, kwargs, name=f"edit_{name}"),
        path(f"{folder}/<int:pk>/replace/", parts.replace, kwargs, name=f"replace_{name}"),
        path(f"{folder}/<int:pk>/delete/", parts.delete, kwargs, name=f"delete_{name}"),
    ]


app_name = "assets"
urlpatterns = [
    path("systems/add/", systems.add, name="add"),
    path("systems/locate/", locations.locate, name="locate"),
    path("systems/<int:pk>/edit/", systems.edit, name="edit"),
    path("systems/<int:pk>/delete/", systems.delete, name="delete"),
    path("systems/<int:pk>/system.toml", systems.system_file, name="system_file"),
    path("systems/<int:pk>/equipment/", parts.equipment, name="equipment"),
    path("systems/<int:pk>/equipment/other/", parts.other_equipment, name="other_equipment"),
    path("arrays/<int:pk>/modules/", parts.modules, name="modules"),
    *_part_routes(Inverter, "systems", "inverters"),
    *_part_routes(Array, "inverters", "arrays"),
    *_part_routes(Module, "arrays", "modules"),
    *_part_routes(Equipment, "systems", "equipment"),
    path("systems/<int:pk>/warranties/", warranties.of_system, name="warranties"),
    path("systems/<int:pk>/warranties/add/", warranties.add, name="add_warranty"),
    path("warranties/<int:pk>/edit/", warranties.edit, name="edit_warranty"),
    path("warranties/<int:pk>/delete/", warranties.delete, name="delete_warranty"),
    path("catalogue/<slug:kind>/", parts.suggestions, name="catalogue"),
    path("systems/<int:pk>/access/", grants.overview, name="access"),
    path("systems/<int:pk>/hand-over/", grants.hand_over, name="hand_over"),
    path("systems/<int:pk>/history/", history.changes, name="history"),
    path("grants/<int:pk>/withdraw/", grants.withdraw, name="withdraw"),
    path("invitations/<int:pk>/cancel/", grants.cancel_invitation, name="cancel_invitation"),
    path("invitations/accept/<slug:token>/", grants.accept, name="accept"),
]
