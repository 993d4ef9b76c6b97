"""The kinds of value that a table's columns hold, and the base of every row."""

from enum import Enum
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# Keeps every coefficient far from 1e15, where HiGHS silently drops constraints.
LARGEST_NUMBER = 1e12


class Kind(Enum):
    """Tells readers and writers which spellings a column accepts."""

    NAME = "name"
    MOMENT = "moment"
    DURATION = "duration"
    NUMBER = "number"
    RATE = "rate"
    DISTRIBUTION = "distribution"
    FLAG = "flag"
    CHOICE = "choice"
    DATE = "date"


Name = Annotated[str, Field(min_length=1, max_length=200), Kind.NAME]
# It joins the names of an order and of one product for each level.
JobId = Annotated[str, Field(min_length=1, max_length=30_000), Kind.NAME]
Moment = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), Kind.MOMENT]
Duration = Annotated[float, Field(ge=0, le=LARGEST_NUMBER), Kind.DURATION]
Period = Annotated[float, Field(gt=0, le=LARGEST_NUMBER), Kind.DURATION]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER), Kind.NUMBER]
Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER), Kind.NUMBER]
Rate = Annotated[float, Field(ge=0, le=LARGEST_NUMBER), Kind.RATE]
Speed = Annotated[float, Field(gt=0, le=LARGEST_NUMBER), Kind.RATE]
Coordinate = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), Kind.NUMBER]
Count = Annotated[int, Field(ge=0, le=1_000_000), Kind.NUMBER]
Share = Annotated[float, Field(ge=0, le=1), Kind.NUMBER]
# If every message were lost, no first agreement could be reached.
LossShare = Annotated[float, Field(ge=0, le=0.95), Kind.NUMBER]
Confidence = Annotated[float, Field(gt=0, lt=1), Kind.NUMBER]
DistributionText = Annotated[str, Kind.DISTRIBUTION]


class Row(BaseModel):
    """One row of a table. The column `from` is the attribute `origin`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        alias_generator=lambda attribute: "from" if attribute == "origin" else attribute,
        validate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
    )
