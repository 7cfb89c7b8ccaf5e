from flexdesk_conflicts.schedule import store
from flexdesk_conflicts.schedule.models import Rules
from flexdesk_shared.web.access import Admin, Staff
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("rules")


@router.get("/rules")
async def read_rules(caller: Staff, tx: Transaction) -> Rules:
    return await store.rules(tx)


@router.put("/rules")
async def set_rules(rules: Rules, caller: Admin, tx: Transaction) -> Rules:
    """Replaces them all. What has been resolved stays so, and the rest is checked again."""
    await store.save_rules(tx, rules)
    await store.mark_days_in_use_stale(tx)
    return rules
