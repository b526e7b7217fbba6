"""The rounds of a panel."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.limits import LimitReached
from accounts.users import signed_in
from elicitation import mail, rounds, tallies
from elicitation.panels import current_round, locked
from elicitation.questions import current_questions
from elicitation.seat_status import progress_of, seat_statuses
from elicitation.views import posted_number
from engine.notation import counted
from engine.study.problems import StudyError
from studies import revisions
from studies.models import Role, Study
from studies.pages import posted, study_page, study_view
from studies.panel.forms import CloseRoundForm, OpenRoundForm, QuorumForm


@study_view(get=Role.REVIEWER, post=Role.LEAD, about_experts=True)
def overview(request: HttpRequest, study: Study) -> HttpResponse:
    panel = study.panel
    form = QuorumForm(posted(request), initial={"quorum": panel.quorum})
    if form.is_valid():
        rounds.set_quorum(study.pk, form.cleaned_data["quorum"], signed_in(request))
        messages.success(request, "The quorum is saved.")
        return redirect("studies:rounds", study.pk)
    every, questions = tallies.tallies_of(panel), current_questions(panel)
    return study_page(
        request,
        study,
        "panel/rounds/overview",
        form=form,
        tallies=every,
        latest=every[-1],
        round=every[-1].round,
        earlier=every[-2::-1],
        movements=tallies.movements(every),
        below_quorum=tallies.below_quorum(panel, questions, seat_statuses(panel, questions)),
        to_remind=len(mail.reachable(panel)),
        can_mail=settings.MAIL_CONFIGURED,
    )


@study_view(get=Role.LEAD, post=Role.LEAD)
def open_round(request: HttpRequest, study: Study) -> HttpResponse:
    user = signed_in(request)
    round, questions = current_round(study.panel), current_questions(study.panel)
    keys, wanted = revisions.keys_of_asked_events(study), request.GET.getlist("event")
    chosen = [keys[name] for name in wanted if name in keys]
    form = OpenRoundForm(posted(request), round, questions, progress_of(study.panel), chosen, round.ratings.exists())
    if form.is_valid():
        values = form.cleaned_data
        try:
            with locked(study.pk) as panel:
                if values.get("close_first"):
                    rounds.close_round(study.pk, user, round.number)
                terms = {"deadline": values["deadline"], "briefing": values["briefing"]}
                opened = rounds.open_round(study.pk, user, assignments=form.assignments(), **terms)
                mailed = mail.invite(panel, user) if values.get("send_mail") else 0
        except StudyError as error:
            form.add_error(None, error.problems[0].message)
        except LimitReached as refusal:
            form.add_error(None, str(refusal))
        else:
            sent = f"{counted(mailed, 'invitation is', 'invitations are')} being sent."
            messages.success(request, f"{opened} is open. {sent if mailed else 'No mail was sent.'}")
            return redirect("studies:rounds", study.pk)
    return study_page(request, study, "panel/rounds/open", form=form, round=round, has_questions=bool(questions))


@study_view(get=Role.LEAD, post=Role.LEAD)
def close_round(request: HttpRequest, study: Study) -> HttpResponse:
    round = current_round(study.panel)
    form = CloseRoundForm(posted(request), progress_of(study.panel), {"round": round.number})
    if not form.is_valid() and not round.closed_at:
        heading, back = f"Close round {round.number}?", reverse("studies:rounds", args=[study.pk])
        return study_page(
            request, study, "panel/asking/close_round", form=form, round=round, heading=heading, back=back
        )
    try:
        closed = rounds.close_round(study.pk, signed_in(request), posted_number(request, "round") or round.number)
    except StudyError as error:
        messages.warning(request, error.problems[0].message)
    else:
        messages.success(request, f"{closed} is closed.")
    return redirect("studies:rounds", study.pk)


@study_view(post=Role.LEAD)
def remind(request: HttpRequest, study: Study) -> HttpResponse:
    if count := mail.remind(study.panel, signed_in(request)):
        messages.success(request, f"{counted(count, 'reminder is', 'reminders are')} being sent.")
    else:
        messages.warning(request, "No reminder was sent: mail reaches nobody who is awaited.")
    return redirect("studies:rounds", study.pk)
