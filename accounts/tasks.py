from celery import shared_task

from accounts import mail


@shared_task(name=mail.TASK)
def mail_password_link(mail_id: int) -> None:
    mail.send(mail_id)
