from access.applications.models.applications import (
    UNDER_WAY,
    Application,
    Decision,
    Item,
    Letter,
    Stage,
    State,
    UseMode,
)
from access.applications.models.desk import BasketItem, Delegation, Loan, Notice
