from typing import Any

from django.db.models import F
from django.http import HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from pvops.accounts.access import actor_of
from pvops.accounts.api.base import VisibleRelation, VisibleViewSet
from pvops.assets.api.base import IdFilter
from pvops.assets.models import System
from pvops.economics.models import Judgement, Run
from pvops.economics.services import runs
from pvops.economics.views import showing
from pvops.maintenance.models import Fault
from pvops.monitoring.models import Finding
from pvops.sdk.host.describing import describe
from pvops.sdk.host.rendering import result_json, words
from pvops.sdk.host.running import installed_models
from pvops.text import Text
from pvops.web.text import say

NAME = OpenApiParameter("name", str, "path", description="The model's name.")
NUMBER = OpenApiParameter("number", int, "path", description="The table's place in the result, from 1.")


class RunFilter(filters.FilterSet):
    system = IdFilter()
    model = filters.CharFilter()


class TroubleFilter(filters.FilterSet):
    system = IdFilter()
    finding = IdFilter()
    fault = IdFilter()


class ModelSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    kind = serializers.CharField(help_text="cost or failure.")
    title = serializers.CharField()
    question = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    plugin = serializers.CharField()
    version = serializers.CharField()
    judges_trouble = serializers.BooleanField()
    parameters = serializers.ListField(
        child=serializers.DictField(), help_text="Each with name, type, label, unit, help, default, limits and choices."
    )
    example = serializers.DictField()
    filled = serializers.DictField(required=False, help_text="The value and origin of what a given system fills in.")


class CaseSerializer(serializers.Serializer[Any]):
    system = VisibleRelation(queryset=System.objects.all(), required=False, allow_null=True)
    finding = VisibleRelation(queryset=Finding.objects.all(), required=False, allow_null=True)
    fault = VisibleRelation(queryset=Fault.objects.all(), required=False, allow_null=True)

    def open(self, name: str) -> runs.Case:
        self.is_valid(raise_exception=True)
        given, actor = self.validated_data, actor_of(self.context["request"])
        trouble = given.get("fault") or given.get("finding")
        return runs.open_case(actor=actor, name=name, system=given.get("system"), trouble=trouble)


class StartRunSerializer(CaseSerializer):
    example = serializers.BooleanField(default=False, help_text="Start from the published or sample case.")
    values = serializers.DictField(default=dict, help_text="Parameters by name. They count before the records.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A parameter beside `values` would be passed over, and the answer would look right.
        if stray := set(self.initial_data) - set(self.fields):
            raise serializers.ValidationError({name: say(Text("Put parameters under “values”.")) for name in stray})
        return attrs


class RunSummarySerializer(serializers.ModelSerializer[Run]):
    title = serializers.SerializerMethodField()
    status = serializers.CharField(read_only=True, help_text="waiting, done or failed.")
    headline = serializers.SerializerMethodField()
    error = serializers.SerializerMethodField(help_text="Why it failed, or empty.")

    class Meta:
        model = Run
        fields = read_only_fields = [
            *("id", "model", "title", "plugin", "version", "system", "finding", "fault", "currency", "example"),
            *("status", "headline", "error", "job", "work_order", "created_at"),
        ]

    def get_title(self, run: Run) -> str:
        return say(run.title)

    def get_headline(self, run: Run) -> str:
        return showing.said(run, run.headline)

    def get_error(self, run: Run) -> str:
        return showing.said(run, run.problem)


class RunSerializer(RunSummarySerializer):
    inputs = serializers.SerializerMethodField(help_text="Each parameter's value and origin.")
    result = serializers.SerializerMethodField(help_text="As `pvops model --json` gives it. Null until it is done.")

    class Meta(RunSummarySerializer.Meta):
        fields = read_only_fields = [*RunSummarySerializer.Meta.fields, "inputs", "result"]

    def get_inputs(self, run: Run) -> dict[str, Any]:
        return {one["name"]: {"value": one["value"], "origin": one["origin"]} for one in run.inputs}

    @extend_schema_field(serializers.DictField(allow_null=True))
    def get_result(self, run: Run) -> dict[str, Any] | None:
        return result_json(run.result, run.currency, say) if run.result else None


class ModelViewSet(viewsets.GenericViewSet):
    """The installed cost and failure models."""

    serializer_class = ModelSerializer
    filter_backends = ()
    lookup_field, lookup_value_regex = "name", "[a-z0-9-]+"

    def list(self, request: Request) -> Response:
        page = self.paginate_queryset([*installed_models().values()]) or []
        return self.get_paginated_response([describe(one, say) for one in page])

    @extend_schema(parameters=[CaseSerializer, NAME])
    def retrieve(self, request: Request, name: str) -> Response:
        case = CaseSerializer(data=request.query_params, context={"request": request}).open(name)
        filled = {name: {"value": value, "origin": origin} for name, (value, origin) in case.filled().items()}
        return Response(describe(case.runner, say) | {"filled": filled})

    @extend_schema(parameters=[NAME], request=StartRunSerializer, responses={202: RunSerializer})
    @action(detail=True, methods=["post"])
    def run(self, request: Request, name: str) -> Response:
        """Starts a run. Poll the address in `Location` until its status is `done` or `failed`."""
        asked = StartRunSerializer(data=request.data, context={"request": request})
        case, given = asked.open(name), asked.validated_data
        run = runs.start(actor=actor_of(request), case=case, values=given["values"], example=given["example"])
        location = reverse("api:model-run-detail", args=[run.pk], request=request)
        return Response(RunSerializer(run).data, status=202, headers={"Location": location})


class RunViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, VisibleViewSet):
    """Saved runs, newest first. They stay readable when their plugin is gone."""

    queryset = Run.objects.select_related("job").defer("packed", "inputs", "typed")
    filterset_class = RunFilter

    def get_serializer_class(self) -> type[RunSummarySerializer]:
        return RunSummarySerializer if self.action == "list" else RunSerializer

    def perform_destroy(self, instance: Any) -> None:
        runs.delete(actor=self.actor, run=instance)

    @extend_schema(parameters=[NUMBER], responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, url_path="tables/(?P<number>[0-9]{1,4})")
    def table(self, request: Request, pk: str, number: str) -> HttpResponse:
        return showing.table_csv(self.get_object(), int(number))

    @extend_schema(request=None, responses=RunSerializer)
    @action(detail=True, methods=["post"], url_path="work-order")
    def order(self, request: Request, pk: str) -> Response:
        """Makes the run's proposal a work order, unless it has one."""
        runs.order_work(actor=self.actor, run=self.get_object())
        return Response(RunSerializer(self.get_object()).data)


class JudgementSerializer(serializers.ModelSerializer[Judgement]):
    answer = serializers.SerializerMethodField()

    class Meta:
        model = Judgement
        fields = read_only_fields = ["system", "finding", "fault", "model", "answer", "answered", "fix_by", "judged_at"]

    def get_answer(self, judgement: Judgement) -> str:
        return words(Text.from_json(judgement.answer), judgement.system.currency, say)


class JudgementViewSet(mixins.ListModelMixin, VisibleViewSet):
    """The latest answers about open findings and faults, the earliest fix-by date first."""

    queryset = Judgement.objects.select_related("system").order_by(F("fix_by").asc(nulls_last=True), "pk")
    serializer_class = JudgementSerializer
    filterset_class = TroubleFilter
