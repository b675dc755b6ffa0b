from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from pvops.accounts.api.base import VisibleRelation
from pvops.accounts.models import Organisation
from pvops.agreements import clauses
from pvops.agreements.domain.figures import StatementFigures
from pvops.agreements.models import TERMS, Agreement, Exclusion, Reason, Statement, Template, Version
from pvops.assets.models import System


@extend_schema_field(clauses.ResponseTimes)  # type: ignore[arg-type]
class DeadlinesField(serializers.JSONField):
    pass


@extend_schema_field(clauses.Visits)  # type: ignore[arg-type]
class VisitsField(serializers.JSONField):
    pass


@extend_schema_field(StatementFigures)  # type: ignore[arg-type]
class FiguresField(serializers.JSONField):
    pass


class TermsSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation

    deadlines = DeadlinesField(required=False)
    visits = VisitsField(required=False)
    weekdays = serializers.ListField(child=serializers.IntegerField(), required=False, help_text="Monday is 1.")
    exclusions = serializers.ListField(child=serializers.ChoiceField(Reason.choices), required=False)


class AgreementTemplateSerializer(TermsSerializer):
    class Meta:
        model = Template
        fields = ["id", "organisation", "name", *TERMS]


class AgreementVersionSerializer(TermsSerializer):
    systems = VisibleRelation(queryset=System.objects.all(), many=True, required=False)

    class Meta:
        model = Version
        read_only_fields = ["agreement", "number", "state", "offered_at", "decided_at"]
        fields = ["id", *read_only_fields, "effective_from", "systems", *TERMS]
        extra_kwargs = {"effective_from": {"required": False}}
        validators: list[Any] = []


class NewAgreementSerializer(TermsSerializer):
    """Terms that are left out come from the template, or are the standard ones."""

    name = serializers.CharField(max_length=200)
    systems = VisibleRelation(queryset=System.objects.all(), many=True)
    template = VisibleRelation(queryset=Template.objects.all(), required=False, allow_null=True)
    installer = VisibleRelation(queryset=Organisation.objects.all(), required=False)
    owner = serializers.IntegerField(required=False, min_value=1, help_text="Needed only if there are several.")

    class Meta:
        model = Version
        fields = ["name", "systems", "effective_from", "template", "installer", "owner", *TERMS]

    def validate_owner(self, pk: int) -> Organisation:
        # Not looked up, so the answer is the same whether or not it exists. The service checks it against the grants.
        return Organisation(pk=pk)


class AgreementSerializer(serializers.ModelSerializer):
    installer_name = serializers.CharField(source="installer.name")
    owner_name = serializers.CharField(source="owner.name")
    versions = serializers.SerializerMethodField()

    class Meta:
        model = Agreement
        fields = [
            *("id", "name", "state", "installer", "installer_name", "owner", "owner_name", "currency", "timezone"),
            *("first_day", "last_day", "notice_given_on", "notice_given_by", "versions"),
        ]

    def get_versions(self, agreement: Any) -> list[int]:
        return [version.pk for version in agreement.visible_versions]


class ExclusionSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation

    class Meta:
        model = Exclusion
        fields = ["id", "agreement", "system", "reason", "start", "end", "note"]


class PeriodSerializer(serializers.Serializer):
    period = serializers.CharField(help_text="A year such as 2025, or a month such as 2025-06.")


class NewStatementSerializer(PeriodSerializer):
    agreement = VisibleRelation(queryset=Agreement.objects.all())


class StatementSerializer(serializers.ModelSerializer):
    figures = FiguresField(source="content")

    class Meta:
        model = Statement
        fields = ["id", "agreement", "number", "first_day", "last_day", "total", "issued_at", "figures"]
