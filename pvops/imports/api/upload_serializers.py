from typing import Any

from rest_framework import serializers

from pvops.imports.models import Upload
from pvops.web.serializers import SentenceField


class UploadQuestionSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(help_text="`inverters`, `overlap`, or a key of the mapping.")
    column = serializers.CharField(allow_null=True, help_text="The column or inverter that it is about.")
    text = SentenceField()
    choices = serializers.ListField(child=serializers.CharField(), help_text="Empty if the answer is free text.")


class UploadDoubtSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    text = SentenceField()


class UploadSeriesSerializer(serializers.Serializer[Any]):
    quantity = serializers.CharField()
    component = serializers.CharField(allow_null=True)
    start = serializers.CharField()
    end = serializers.CharField()
    intervals = serializers.IntegerField()
    total = serializers.FloatField(allow_null=True)
    mean = serializers.FloatField(allow_null=True)
    unit = serializers.CharField()


class UploadColumnSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    quantity = serializers.CharField(allow_null=True)
    component = serializers.CharField(allow_null=True)
    unit = serializers.CharField(allow_null=True)
    kind = serializers.CharField(allow_null=True)
    skip = serializers.BooleanField()


class UploadPreviewSerializer(serializers.Serializer[Any]):
    series = UploadSeriesSerializer(many=True, required=False)
    columns = UploadColumnSerializer(many=True, required=False)
    understood = serializers.DictField(required=False)
    inverters = serializers.DictField(child=serializers.CharField(allow_null=True), required=False)
    replaces = serializers.IntegerField(required=False, help_text="Stored readings that the file replaces.")
    chart = serializers.DictField(required=False)


class UploadSerializer(serializers.ModelSerializer[Upload]):
    status = serializers.ChoiceField(Upload.Status.choices, source="outcome")
    error = serializers.CharField(source="error_message", allow_blank=True)
    notes = serializers.ListField(child=serializers.CharField(), source="note_messages")
    questions = UploadQuestionSerializer(many=True)
    doubts = UploadDoubtSerializer(many=True)
    preview = UploadPreviewSerializer()

    class Meta:
        model = Upload
        fields = [
            *("id", "system", "name", "size", "created_at", "job", "status"),
            *("added", "changed", "unchanged", "first", "last", "notes", "error"),
            *("questions", "doubts", "preview", "mapping", "inverters", "overlap"),
        ]


class UploadAnswersSerializer(serializers.Serializer[Any]):
    """Each part that is given takes the place of the earlier one."""

    mapping = serializers.JSONField(required=False, help_text="The corrections that `pvops read --mapping` takes.")
    inverters = serializers.JSONField(
        required=False, help_text="For each of the file's inverters: the system's name for it, `/add` or `/skip`."
    )
    overlap = serializers.ChoiceField(Upload.Overlap.choices, required=False, allow_blank=True)

    def validate_inverters(self, given: Any) -> dict[str, str]:
        return serializers.DictField(child=serializers.CharField(max_length=100)).run_validation(given)


class FileSerializer(UploadAnswersSerializer):
    file = serializers.FileField(max_length=255)
    preview = serializers.BooleanField(default=False, help_text="Wait to be confirmed, even if nothing is in doubt.")


class UploadConfirmationSerializer(serializers.Serializer[Any]):
    despite_doubts = serializers.BooleanField(default=False)
