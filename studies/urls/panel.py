from django.urls import include, path

from studies.views import panel, seats

_seat = [
    path("", seats.seat_detail, name="seat"),
    path("link/", seats.copy_link, name="copy-link"),
    path("mail/", seats.mail_link, name="mail-link"),
    path("revoke/", seats.revoke_links, name="revoke-links"),
    path("remove/", seats.remove, name="remove-seat"),
    path("exclude/", seats.exclude, name="exclude-seat"),
    path("answers/", seats.enter_answers, name="enter-answers"),
    path("restore/", seats.restore, name="restore-seat"),
]
urlpatterns = [
    path("panel/", panel.panel, name="panel"),
    path("panel/mail/", panel.mail_all, name="mail-all"),
    path("panel/preview/", panel.preview, name="preview"),
    path("panel/E<int:number>/", include(_seat)),
]
