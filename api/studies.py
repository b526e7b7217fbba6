"""Studies, their files and their audit logs."""

from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.links import absolute_url
from accounts.users import signed_in
from api.errors import Refusal, refusals, refused_with
from api.policies import LeftUnread
from api.schema import STUDY_FILE, reply_header
from engine.formats import XLSX_TYPE
from engine.formats.mission_time import mission_hours
from engine.study.problems import Problem, StudyError, listed
from engine.study.reading import refuse_oversized
from engine.study.schema import Study as StudyFile
from studies import audit_log, files
from studies.access import get_creator, get_study, sees_experts, studies_of
from studies.downloads import bif_download
from studies.editing import records
from studies.editing.records import RecordsAtStake, counted
from studies.editions import file_for_reader, problems_for
from studies.models import Role, Study
from studies.uploads import read_study_with_notes

_STUDY_FILE = {
    "application/json": STUDY_FILE,
    "application/yaml": STUDY_FILE,
    XLSX_TYPE: OpenApiTypes.BINARY,
    "application/xml": OpenApiTypes.BINARY,
    "application/zip": OpenApiTypes.BINARY,
}
_IF_MATCH = OpenApiParameter(
    "If-Match",
    str,
    OpenApiParameter.HEADER,
    description="The ETag of the file you fetched. Only with it are records deleted.",
)
_MISSION_TIME = OpenApiParameter(
    "mission_time",
    str,
    description="Of an Open-PSA model, such as 24, 72h or 1 year. Without it, 8760 hours are assumed, with a warning.",
)
_ETAG = reply_header("ETag", str, "For If-Match. A pooled file has none.", required=False)
# Ends the tag of a reply to a PUT that kept records, which its sender has not seen and so cannot mean to delete.
_UNSEEN = ".kept"


class StudySerializer(serializers.Serializer):
    id = serializers.UUIDField(source="pk")
    url = serializers.SerializerMethodField(help_text="The study's dashboard.")
    title = serializers.CharField()
    revision = serializers.IntegerField(source="revision_number")
    created_at = serializers.DateTimeField()

    def get_url(self, study: Study) -> str:
        return absolute_url(study.get_absolute_url())


class SavedStudySerializer(StudySerializer):
    notes = serializers.SerializerMethodField(help_text="What may surprise, and what was not taken over.")

    def get_notes(self, study: Study) -> list[str]:
        return list(self.context["notes"])


def _study_file(request: Request) -> tuple[StudyFile, list[str]]:
    """Read the raw body with the one reader, so that ids stay as typed and a key given twice is noticed."""
    length = request.headers.get("Content-Length", "")
    with refused_with(413):
        refuse_oversized(int(length) if length.isdecimal() else 0)
    try:
        hours = mission_hours(typed) if (typed := request.query_params.get("mission_time")) else None
    except ValueError as error:
        raise Refusal(400, [Problem("invalid-value", "mission_time", str(error))]) from None
    return read_study_with_notes(request.body, hours)


def _records_differ(at_stake: RecordsAtStake) -> Problem:
    reasons = [f"The file would delete {counted(at_stake.deleted)}."] if at_stake.deleted else []
    if at_stake.revived:
        reasons.append(f"The file would bring back {counted(at_stake.revived)}, which had been removed.")
    if at_stake.disputed:
        names = listed(at_stake.disputed, most=5)
        reasons.append(f"The file lacks records of {names}, and has others that may be versions of them.")
    hint = "Fetch the file, repeat your change, and send its ETag in If-Match."
    return Problem("records-differ", "If-Match", " ".join([*reasons, hint]))


@extend_schema(tags=["Studies"])
class Studies(GenericAPIView):
    parser_classes = [LeftUnread]

    @extend_schema(operation_id="list_studies", responses={200: StudySerializer(many=True), **refusals()})
    def get(self, request: Request) -> Response:
        """The studies in which you have a role, newest first."""
        page = self.paginate_queryset(studies_of(request.user))
        return self.get_paginated_response(StudySerializer(page, many=True).data)

    @extend_schema(
        operation_id="create_study",
        request=_STUDY_FILE,
        parameters=[_MISSION_TIME],
        responses={201: SavedStudySerializer, **refusals(400, 403, 413)},
    )
    def post(self, request: Request) -> Response:
        """Create a study from a study file. Its events may still await their ratings."""
        user = get_creator(request.user)
        file, notes = _study_file(request)
        study = files.create_study(file, user, "Created through the API")
        notes += [problem.message for problem in records.problems_in(file)]
        return Response(SavedStudySerializer(study, context={"notes": notes}).data, status=201)


@extend_schema(tags=["Studies"])
class OneStudy(APIView):
    @extend_schema(operation_id="get_study", responses={200: StudySerializer, **refusals()})
    def get(self, request: Request, study_id: UUID) -> Response:
        """One study, as in the list."""
        return Response(StudySerializer(get_study(request.user, study_id)).data)


@extend_schema(tags=["Studies"])
class File(APIView):
    @extend_schema(operation_id="get_study_file", parameters=[_ETAG], responses={200: STUDY_FILE, **refusals(403)})
    def get(self, request: Request, study_id: UUID) -> Response:
        """The study file as it stands, ratings included. Reviewers of a confidential one get its pooled file."""
        study = get_study(request.user, study_id)
        document = file_for_reader(study)
        return Response(document, headers={"ETag": f'"{files.version_tag(study)}"'} if sees_experts(study) else None)

    @extend_schema(
        operation_id="replace_study_file",
        request=_STUDY_FILE,
        parameters=[_IF_MATCH, _MISSION_TIME, _ETAG],
        responses={200: SavedStudySerializer, **refusals(400, 403, 409, 412, 413)},
    )
    def put(self, request: Request, study_id: UUID) -> Response:
        """Replace the study file, as a new revision. Invited experts and their answers stay if it leaves them out.

        So do records, unless If-Match shows that you have seen them.
        """
        study = get_study(request.user, study_id, role=Role.LEAD)
        tag = request.headers.get("If-Match", "*").removeprefix("W/").strip('"')
        has_seen_records = tag != "*" and not tag.endswith(_UNSEEN)
        file, notes = _study_file(request)
        try:
            effects = files.replace_file(
                study,
                file,
                signed_in(request),
                "Replaced through the API",
                if_tag=None if tag == "*" else tag.removesuffix(_UNSEEN),
                records=files.Records.DELETE if has_seen_records else files.Records.KEEP_OR_REFUSE,
            )
        except files.ChangedSince:
            message = "The study has changed since you fetched its file. Fetch it again and repeat your change."
            raise Refusal(412, [Problem("changed-since", "If-Match", message)]) from None
        except files.RecordsInTheWay as error:
            raise Refusal(409, [_records_differ(error.at_stake)]) from None
        reply = SavedStudySerializer(study, context={"notes": [*notes, *effects.notes.all]}).data
        ending = _UNSEEN if effects.records.kept else ""
        return Response(reply, headers={"ETag": f'"{files.version_tag(study)}{ending}"'})


@extend_schema(tags=["Studies"])
class Network(APIView):
    @extend_schema(operation_id="get_network", responses={(200, "text/plain"): OpenApiTypes.STR, **refusals(403, 409)})
    def get(self, request: Request, study_id: UUID) -> HttpResponse:
        """The study as it stands, as a Bayesian network in BIF. Confidential reviewers get the latest release."""
        study = get_study(request.user, study_id)
        try:
            return bif_download(study)
        except StudyError as error:
            raise Refusal(409, problems_for(study, error.problems)) from None


class AuditEntrySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    actor = serializers.CharField(help_text="A user's address or a seat's code.")
    action = serializers.CharField()
    detail = serializers.DictField()
    sentence = serializers.CharField()


@extend_schema(tags=["Studies"])
class Audit(GenericAPIView):
    @extend_schema(operation_id="list_audit_entries", responses={200: AuditEntrySerializer(many=True), **refusals()})
    def get(self, request: Request, study_id: UUID) -> Response:
        """The study's audit log, newest first."""
        study = get_study(request.user, study_id)
        page = self.paginate_queryset(audit_log.entries_of(study)) or []
        lines = [audit_log.line_of(study, entry) for entry in page]
        return self.get_paginated_response(AuditEntrySerializer(lines, many=True).data)
