import hashlib
import json
from typing import Any


def digest(content: Any) -> str:
    """Stored questions are known by these hashes, so how they are made must never change."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]
