from celery import shared_task

from elicitation import mail


@shared_task(name=mail.TASK)
def mail_invitation(invitation_id: int) -> None:
    mail.send(invitation_id)
