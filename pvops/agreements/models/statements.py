from functools import cached_property
from typing import Any, NoReturn, Self

from django.conf import settings
from django.db import models
from django.urls import reverse

from pvops.accounts.access import Actor
from pvops.agreements.domain.figures import StatementFigures
from pvops.agreements.models.agreements import Agreement

FINAL = "An issued statement never changes."


class StatementQuerySet(models.QuerySet["Statement"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(agreement__in=Agreement.objects.visible_to(actor))

    def update(self, **changes: Any) -> int:
        if changes != {"issued_by": None}:  # which is how a deleted account leaves it
            raise TypeError(FINAL)
        return super().update(**changes)

    def delete(self) -> NoReturn:
        raise TypeError(FINAL)


class Statement(models.Model):
    """A period's figures as they stood when it was issued. Nothing in it is looked up again."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="statements")
    number = models.PositiveIntegerField()
    first_day = models.DateField()
    last_day = models.DateField()
    total = models.DecimalField(max_digits=24, decimal_places=2)
    content = models.JSONField()
    issued_at = models.DateTimeField(auto_now_add=True)
    issued_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    objects = StatementQuerySet.as_manager()

    class Meta:
        ordering = ["-first_day", "-pk"]
        constraints = [
            models.UniqueConstraint(fields=["agreement", "first_day"], name="statement_period_once"),
            models.UniqueConstraint(fields=["agreement", "number"], name="statement_number_once"),
        ]

    def __str__(self) -> str:
        return f"{self.agreement_id}-{self.number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(FINAL)
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("agreements:statement", args=[self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(FINAL)

    @cached_property
    def figures(self) -> StatementFigures:
        return StatementFigures.model_validate(self.content)
