"""Reading what a request carries."""

import re
from typing import TypeVar

import flask
from pydantic import BaseModel, Field, ValidationError

from components.link import MAX_LINK_LENGTH
from engine.errors import InputError

Body = TypeVar("Body", bound=BaseModel)


class LinkBody(BaseModel):
    link: str = Field(max_length=MAX_LINK_LENGTH)


def body(shape: type[Body]) -> Body:
    try:
        return shape.model_validate_json(flask.request.get_data())
    except ValidationError as refusal:
        error = refusal.errors()[0]
        if limit := error.get("ctx", {}).get("max_length"):
            name, things = error["loc"][0], "characters" if error["type"] == "string_too_long" else "views"
            raise InputError(
                f"There is room for {limit:,} {things} in the {'report' if things == 'views' else name}, and "
                f"there are {len(error['input']):,}. Take some out, and try again."
            ) from None
        raise InputError(
            f"The request's {'.'.join(map(str, error['loc'])) or 'body'} is wrong: {error['msg']}."
        ) from None


def checked_key(key: str) -> str:
    if not re.fullmatch(r"[0-9a-f]{40}", key):
        raise InputError("That is not a job's key.")
    return key
