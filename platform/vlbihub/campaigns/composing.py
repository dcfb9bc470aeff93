"""Giving a campaign its settings, and taking it apart again."""

from collections.abc import Iterable

from django.db import transaction

from estimation.errors import InputError
from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Campaign, Study, Variant
from vlbihub.campaigns.refresh import refresh_campaign
from vlbihub.campaigns.studies import delete_study
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Status
from vlbihub.solutions.models import Solution

MOST_VARIANTS = 10


@transaction.atomic
def add_variants(
    campaign: Campaign, named: Iterable[tuple[str, Settings]], user: User | None, *, of_record: bool = False
) -> list[Variant]:
    """Also queues whatever the campaign now lacks."""
    Campaign.objects.select_for_update(no_key=True).get(pk=campaign.pk)
    variants = []
    for name, settings in named:
        if campaign.variants.filter(name=name).exists():
            raise InputError(f"The campaign already has a variant named {name}.")
        if campaign.variants.count() >= MOST_VARIANTS:
            raise InputError(f"A campaign holds at most {MOST_VARIANTS} variants; remove one first.")
        variants.append(
            campaign.variants.create(
                name=name, settings=settings.model_dump(mode="json"), of_record=of_record
            )
        )
    refresh_campaign(campaign, user)
    return variants


@transaction.atomic
def delete_variant(variant: Variant) -> None:
    """Its solutions stay with their sessions. Those that a user queued for it alone are cancelled."""
    others = Variant.objects.exclude(pk=variant.pk).filter(campaign__project=variant.campaign.project_id)
    waiting = Solution.objects.filter(
        variants=variant,
        job__status=Status.QUEUED,
        job__batch=True,
        created_by__isnull=False,
        created_at__gte=variant.campaign.created_at,
    )
    for solution in waiting.exclude(variants__in=others).select_related("job"):
        queueing.cancel(solution.job)
    for study in Study.objects.filter(variant=variant):
        delete_study(study)
    variant.delete()


@transaction.atomic
def delete_campaign(campaign: Campaign) -> None:
    for variant in campaign.variants.all():
        delete_variant(variant)
    campaign.delete()
