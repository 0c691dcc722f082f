from typing import Any

from rest_framework import exceptions, serializers, views
from rest_framework.response import Response


class BadParameter(exceptions.APIException):
    status_code = 400

    def __init__(self, parameter: str, message: str) -> None:
        super().__init__(f"{parameter}: {message}")
        self.parameter = parameter


class ErrorSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField(help_text="What is wrong, in words.")
    parameter = serializers.CharField(required=False, help_text="The parameter at fault.")


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    response = views.exception_handler(error, context)
    if response is not None and isinstance(error, BadParameter):
        response.data["parameter"] = error.parameter
    return response
