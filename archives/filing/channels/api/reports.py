"""The shape of a check report, for the API's schema."""

from rest_framework import serializers


class FindingSerializer(serializers.Serializer):
    rule = serializers.CharField()
    severity = serializers.ChoiceField(["error", "warning"])
    where = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class RecordResultSerializer(serializers.Serializer):
    code = serializers.CharField(allow_blank=True)
    title = serializers.CharField(allow_blank=True)
    date = serializers.CharField(allow_null=True)
    retention = serializers.CharField(allow_null=True)
    files = serializers.IntegerField()
    package = serializers.CharField(allow_blank=True)
    size = serializers.IntegerField()
    verdict = serializers.ChoiceField(["pass", "fail"])
    findings = FindingSerializer(many=True)


class ReportSerializer(serializers.Serializer):
    profile = serializers.CharField(allow_blank=True)
    verdict = serializers.ChoiceField(["pass", "fail"])
    not_run = serializers.ListField(child=serializers.CharField())
    findings = FindingSerializer(many=True)
    records = RecordResultSerializer(many=True)
