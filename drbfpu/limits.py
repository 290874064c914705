"""Limits on the size of a request, checked before any work starts."""

from pathlib import Path

from drbfpu.errors import InputError

MAX_NODES = 10_000_000


def usable_memory() -> int:
    """Bytes that this process may hope to use: the machine's, or its container's."""
    import psutil

    total = psutil.virtual_memory().total
    for file in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        try:
            total = min(total, int(Path(file).read_text()))
        except (OSError, ValueError):
            continue
    return int(total)


def require_memory(estimate: float, task: str, remedy: str) -> None:
    """Refuse a task whose estimated bytes exceed the usable memory."""
    if estimate > 2**28 and estimate > (usable := usable_memory()):
        raise InputError(
            f"{task} needs about {estimate / 1e9:,.1f} GB of memory, "
            f"and this machine has {usable / 1e9:,.1f} GB. {remedy}"
        )
