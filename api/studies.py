from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.users import signed_in
from api.errors import Refusal
from api.parsers import JSONParser, LeftUnread
from api.schema import STUDY_FILE, reply_header
from api.serializers import (
    ExpertSerializer,
    InvitationRequestSerializer,
    InvitationSerializer,
    ReplacedSerializer,
    StudySerializer,
    refusals,
)
from elicitation import invitations, mail, seats
from elicitation.progress import progress_of
from engine.formats import XLSX_TYPE, read_any
from engine.study.encoding import refuse_oversized
from engine.study.problems import Problem, StudyError, listed, shown
from engine.study.schema import Study as StudyFile
from studies import files
from studies.access import get_creator, get_study, sees_experts, studies_of
from studies.models import Role
from studies.records.network_file import bif_download
from studies.runs.pooled import file_for_reader, problems_for

_STUDY_FILE = {
    "application/json": STUDY_FILE,
    "application/yaml": STUDY_FILE,
    XLSX_TYPE: OpenApiTypes.BINARY,
    "application/xml": OpenApiTypes.BINARY,
    "application/zip": OpenApiTypes.BINARY,
}
_IF_MATCH = OpenApiParameter("If-Match", str, OpenApiParameter.HEADER, description="The ETag of the file you fetched.")
_ETAG = reply_header("ETag", str, "For If-Match. A pooled file has none.", required=False)


def _study_file(request: Request) -> StudyFile:
    """Read from the raw body, by the one reader, so that ids stay as typed and a key given twice is noticed."""
    length = request.headers.get("Content-Length", "")
    try:
        refuse_oversized(int(length) if length.isdecimal() else 0)
    except StudyError as error:
        raise Refusal(413, error.problems) from None
    return read_any(request.body, open_panel=True)


@extend_schema(tags=["Studies"])
class Studies(GenericAPIView):
    parser_classes = [LeftUnread]

    @extend_schema(operation_id="list_studies", responses={200: StudySerializer(many=True), **refusals()})
    def get(self, request: Request) -> Response:
        """The studies in which you have a role, newest first."""
        page = self.paginate_queryset(studies_of(request.user))
        return self.get_paginated_response(StudySerializer(page, many=True).data)

    @extend_schema(
        operation_id="create_study", request=_STUDY_FILE, responses={201: StudySerializer, **refusals(400, 403, 413)}
    )
    def post(self, request: Request) -> Response:
        """Create a study from a study file. Its events may still await their ratings."""
        user = get_creator(request.user)
        study = files.create_study(_study_file(request), user, "Created through the API")
        return Response(StudySerializer(study).data, status=201)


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
        parameters=[_IF_MATCH, _ETAG],
        responses={200: ReplacedSerializer, **refusals(400, 403, 412, 413)},
    )
    def put(self, request: Request, study_id: UUID) -> Response:
        """Replace the study file, as a new revision. Invited experts and their answers stay if it leaves them out."""
        study = get_study(request.user, study_id, role=Role.LEAD)
        tag = request.headers.get("If-Match", "*").removeprefix("W/").strip('"')
        try:
            file = _study_file(request)
            notes = files.replace_file(
                study, file, signed_in(request), "Replaced through the API", if_tag=None if tag == "*" else tag
            )
        except files.ChangedSince:
            message = "The study has changed since you fetched its file. Fetch it again and repeat your change."
            raise Refusal(412, [Problem("changed-since", "If-Match", message)]) from None
        reply = ReplacedSerializer(study, context={"notes": notes}).data
        return Response(reply, headers={"ETag": f'"{files.version_tag(study)}"'})


@extend_schema(tags=["Studies"])
class Network(APIView):
    @extend_schema(operation_id="get_network", responses={(200, "text/plain"): OpenApiTypes.STR, **refusals(409)})
    def get(self, request: Request, study_id: UUID) -> HttpResponse:
        """The study as it stands, as a Bayesian network in BIF."""
        study = get_study(request.user, study_id)
        try:
            return bif_download(study)
        except StudyError as error:
            raise Refusal(409, problems_for(study, error.problems)) from None


@extend_schema(tags=["Panel"])
class Experts(GenericAPIView):
    @extend_schema(operation_id="list_experts", responses={200: ExpertSerializer(many=True), **refusals(403)})
    def get(self, request: Request, study_id: UUID) -> Response:
        """The seats of the panel, with the code that runs know each by."""
        page = self.paginate_queryset(progress_of(get_study(request.user, study_id, about_experts=True).panel))
        return self.get_paginated_response(ExpertSerializer(page, many=True).data)


@extend_schema(tags=["Panel"])
class Invitations(APIView):
    parser_classes = [JSONParser]

    @extend_schema(
        operation_id="invite",
        request=InvitationRequestSerializer,
        responses={201: InvitationSerializer, **refusals(400, 403, 415)},
    )
    def post(self, request: Request, study_id: UUID) -> Response:
        """Make a link to an expert's seat. Given an address and a mail server, also mail one."""
        study, user = get_study(request.user, study_id, role=Role.LEAD), signed_in(request)
        asked = InvitationRequestSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        expert, email = asked.validated_data["expert"], asked.validated_data.get("email", "").lower()
        seat = seats.find_seat(study.panel, expert)
        if seat is None:
            known = listed((one.file_id for one in seats.active_seats(study.panel)), "or", most=12)
            hint = f"Use {known}." if known else "Add experts to the study file first."
            raise StudyError([Problem("unknown-expert", "expert", f"{shown(expert)} has no seat on the panel. {hint}")])
        mailed = bool(email) and settings.MAIL_CONFIGURED
        with transaction.atomic():
            seats.update_seat(seat, user, email=email or seat.email)
            if mailed:
                mail.mail_link(seat, user)
            return Response({"url": invitations.copy_link(seat, user), "mailed": mailed}, status=201)
