"""Seeded events for fixtures/records/purchase-event.schema.json."""

import json
import random
import uuid
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any

_PLACES = [
    ("CH", "Zürich", "de-CH", 1, 47.37, 8.54),
    ("US", "Chicago", "en-US", -6, 41.88, -87.63),
    ("JP", "Osaka", "ja", 9, 34.69, 135.5),
    ("GB", "Leeds", "en-GB", 0, 53.8, -1.55),
]
_SCREENS = [("desktop", 2560, 1440), ("mobile", 390, 844), ("tablet", 820, 1180)]
_GOODS = ["green tea", "teapot", "coffee beans", "hand grinder", "mug", "milk jug", "filter papers"]


def write_events(path: Path, count: int, names: str) -> None:
    """JSON Lines in "compat" or "standard" names."""
    rng = random.Random(0)
    with path.open("w", encoding="utf-8") as lines:
        for _ in range(count):
            event = _event(rng)
            lines.write(json.dumps(event if names == "compat" else _standard(event)) + "\n")


def _event(rng: random.Random) -> dict[str, Any]:
    country, city, language, hours, latitude, longitude = rng.choice(_PLACES)
    device, width, height = rng.choice(_SCREENS)
    moment = datetime(2025, 1, 1, tzinfo=timezone(timedelta(hours=hours)))
    moment += timedelta(milliseconds=rng.randrange(30 * 10**9))
    items = [_item(rng) for _ in range(rng.randint(1, 4))]
    event: dict[str, Any] = {
        "_id": str(uuid.UUID(int=rng.getrandbits(128))),
        "timestamp": moment.isoformat(timespec="milliseconds"),
        "eventType": rng.choice(["view", "addToBasket", "purchase"]),
        "identityMap": {"ECID": [{"id": f"{rng.randrange(10**38):038}", "primary": True}]},
        "page": {
            "name": f"shop:{items[0]['name']}",
            "URL": f"https://shop.example.com/p/{items[0]['SKU']}?ref={rng.randrange(10**6)}",
            "referrer": "https://search.example.org/",
        },
        "device": {
            "type": device,
            "language": language,
            "screenWidth": width,
            "screenHeight": height,
        },
        "geo": {
            "countryCode": country,
            "city": city,
            "_schema": {
                "latitude": round(latitude + rng.uniform(-0.1, 0.1), 4),
                "longitude": round(longitude + rng.uniform(-0.1, 0.1), 4),
            },
        },
        "items": items,
    }
    if rng.random() < 0.5:
        member = rng.randrange(10**12)
        event["identityMap"]["CRM"] = [{"id": str(member), "authenticatedState": "authenticated"}]
        event["_acme"] = {"memberNumber": member, "experiments": {"banner": rng.choice("ab")}}
    if event["eventType"] == "purchase":
        total = round(sum(item["priceTotal"] for item in items), 2)
        payment = {
            "transactionID": f"{rng.getrandbits(64):x}",
            "paymentType": rng.choice(["card", "gift-card", "invoice"]),
            "paymentAmount": total,
        }
        event["order"] = {
            "purchaseID": f"A-{rng.randrange(10**8)}",
            "priceTotal": total,
            "currencyCode": "EUR",
            "deliveryDate": (moment + timedelta(days=3)).date().isoformat(),
            "payments": [payment],
        }
    return event


def _item(rng: random.Random) -> dict[str, Any]:
    return {
        "SKU": f"SKU-{rng.randrange(5000)}",
        "name": rng.choice(_GOODS),
        "quantity": rng.randint(1, 5),
        "priceTotal": rng.randrange(100, 20_000) / 100,
        "currencyCode": "EUR",
    }


def _standard(value: Any) -> Any:
    if isinstance(value, list):
        return [_standard(item) for item in value]
    if not isinstance(value, dict):
        return value
    result = {}
    for key, item in value.items():
        if key == "_schema":
            result |= {f"schema:{name}": number for name, number in item.items()}
        elif key in ("_id", "_acme"):
            result["@id" if key == "_id" else key] = item
        else:
            result[key if key in ("ECID", "CRM") else f"xdm:{key}"] = _standard(item)
    return result
