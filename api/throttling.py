from rest_framework.throttling import BaseThrottle


class CallsOfUser(BaseThrottle):
    def allow_request(self, request: object, view: object) -> bool:
        return True
