"""The shapes of requests and replies. No rule lives here."""

from typing import Any

from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers

from accounts.links import absolute_url
from studies.models import Run, Study


class ProblemSerializer(serializers.Serializer):
    code = serializers.CharField()
    where = serializers.CharField()
    message = serializers.CharField()


class ErrorsSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:
        # Not declared on the class, where it would hide Serializer.errors.
        return {"errors": ProblemSerializer(many=True)}


class StudySerializer(serializers.Serializer):
    id = serializers.UUIDField(source="pk")
    url = serializers.SerializerMethodField(help_text="The study's dashboard.")
    title = serializers.CharField()
    revision = serializers.IntegerField(source="revision_number")
    created_at = serializers.DateTimeField()

    def get_url(self, study: Study) -> str:
        return absolute_url(study.get_absolute_url())


class ReplacedSerializer(StudySerializer):
    notes = serializers.SerializerMethodField(help_text="What was not taken over, and what became of answers.")

    def get_notes(self, study: Study) -> list[str]:
        return list(self.context["notes"])


class ExpertSerializer(serializers.Serializer):
    id = serializers.CharField(source="standing.seat.file_id", help_text="In the study file.")
    code = serializers.CharField(source="standing.seat.code", help_text="In runs and their results.")
    name = serializers.CharField(source="standing.seat.name", allow_blank=True)
    answered = serializers.BooleanField(source="standing.has_answered")


class InvitationRequestSerializer(serializers.Serializer):
    expert = serializers.CharField(help_text="The expert's id in the study file.")
    email = serializers.EmailField(required=False, allow_blank=True, max_length=254)


class InvitationSerializer(serializers.Serializer):
    url = serializers.URLField(help_text="A link to the seat.")
    mailed = serializers.BooleanField(help_text="Whether another link is being sent to the address.")


class RecordSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:
        # Not declared on the class, where `source` would hide that of a Field.
        optional: dict[str, Any] = {"required": False, "allow_null": True}
        return {
            "event": serializers.CharField(help_text="The id of a basic event."),
            "count": serializers.FloatField(min_value=0, help_text="Failures or occurrences."),
            "out_of": serializers.FloatField(help_text="Demands or, for a frequency, exposure. Above 0."),
            "date": serializers.CharField(help_text="Such as 2024-03-01 or 2024-03-01T14:30Z.", **optional),
            "source": serializers.CharField(**optional),
            "id": serializers.CharField(help_text="Unique in the event. Sent again, a record counts once.", **optional),
            "prior_weight": serializers.FloatField(
                min_value=0, help_text="The event's. A POST sets it, and needs it if the event has none.", **optional
            ),
        }


class RecordsAddedSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    known = serializers.IntegerField(help_text="Those that the study already had, by their ids.")
    revision = serializers.IntegerField()


class AwaitedSerializer(serializers.Serializer):
    expert = serializers.CharField()
    reason = serializers.CharField()
    left_out = serializers.BooleanField(help_text="False where the ratings that the seat does have count.")


class RunSerializer(ErrorsSerializer):
    def get_fields(self) -> dict[str, Any]:
        return {
            "id": serializers.UUIDField(),
            "status": serializers.ChoiceField(Run.Status.choices),
            "study": serializers.UUIDField(source="study_id"),
            "number": serializers.IntegerField(),
            "url": serializers.SerializerMethodField(help_text="The run's page."),
            "revision": serializers.IntegerField(source="revision_number", help_text="0 until the run is frozen."),
            "sha256": serializers.CharField(allow_blank=True, help_text="Of the frozen study file."),
            "engine": serializers.CharField(source="engine_version", allow_blank=True),
            "provisional": serializers.SerializerMethodField(),
            "signed": serializers.SerializerMethodField(help_text="Whether a reviewer has signed it off."),
            "awaited": AwaitedSerializer(many=True),
            "created_at": serializers.DateTimeField(),
            "finished_at": serializers.DateTimeField(allow_null=True),
            "stage": serializers.CharField(
                allow_blank=True, help_text="In words for people: what it is doing, or was doing when it was stopped."
            ),
            "elapsed_seconds": serializers.FloatField(allow_null=True, help_text="Not counting its wait in the queue."),
            **super().get_fields(),
        }

    def get_url(self, run: Run) -> str:
        return absolute_url(run.get_absolute_url())

    def get_provisional(self, run: Run) -> bool:
        return bool(run.awaited)

    def get_signed(self, run: Run) -> bool:
        return run.sign_offs.exists()


_MEANINGS = {
    400: "The request or the study file is faulty.",
    401: "The token is missing or not known.",
    403: "Your role does not allow this, the study is archived, or the token is read only.",
    404: "There is no such thing, or you have no role in its study.",
    409: "The study or the run is not ready for this, what was asked for could not be made, or a record's id is taken.",
    412: "The study has changed since the ETag in If-Match.",
    413: "The study file is over the size limit.",
    415: "The body was not sent as application/json.",
    429: "You are over the limit on calls or on invitations. Nothing was done.",
}


def refusals(*statuses: int) -> dict[int, OpenApiResponse]:
    return {
        status: OpenApiResponse(ErrorsSerializer, _MEANINGS[status]) for status in sorted({401, 404, 429, *statuses})
    }
