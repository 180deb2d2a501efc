"""Stripe's own library, as a witness beside the stand-in at `STAND_IN`.

`deliver STAND_IN WEBHOOK SECRET` posts the stand-in's new events, signed by the library, and prints each status.
`check STAND_IN` prints each name in the stand-in's requests and answers that the library does not know, and then the
calls that it has checked.
"""

import importlib
import json
import re
import sys
from collections.abc import Iterator
from typing import Any, ForwardRef, get_args
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import stripe

# The module that types each call's parameters.
CALLS = {
    "POST /v1/customers": "_customer_create_params",
    "POST /v1/checkout/sessions": "checkout._session_create_params",
    "GET /v1/checkout/sessions/ID": "checkout._session_retrieve_params",
    "POST /v1/checkout/sessions/ID/expire": "checkout._session_expire_params",
    "GET /v1/subscriptions": "_subscription_list_params",
    "GET /v1/subscriptions/ID": "_subscription_retrieve_params",
    "POST /v1/subscriptions/ID": "_subscription_update_params",
    "DELETE /v1/subscriptions/ID": "_subscription_cancel_params",
    "POST /v1/billing_portal/sessions": "billing_portal._session_create_params",
}
OBJECTS: dict[str, type] = {
    "billing_portal.session": stripe.billing_portal.Session,
    "checkout.session": stripe.checkout.Session,
    "customer": stripe.Customer,
    "invoice": stripe.Invoice,
    "list": stripe.ListObject,
    "price": stripe.Price,
    "subscription": stripe.Subscription,
    "subscription_item": stripe.SubscriptionItem,
}


def spelled(annotation: Any) -> str:
    if isinstance(annotation, ForwardRef):
        return annotation.__forward_arg__
    inner = " ".join(spelled(argument) for argument in get_args(annotation))
    return f"{annotation} {inner}"


def is_allowed(annotation: str, value: str) -> bool:
    """The library takes any text beside its literals, but we must send one of those."""
    return "Literal[" not in annotation or "Dict[" in annotation or f"'{value}'" in annotation


def is_parameter(module: str, key: str, value: str) -> bool:
    types = importlib.import_module(f"stripe.params.{module}")
    annotation = module.rsplit(".")[-1].title().replace("_", "")
    for name in re.findall(r"[a-z_]+", key):
        if "Dict[str, str]" in annotation:
            return True
        classes = [getattr(types, word) for word in re.findall(r"\w+Params\w*", annotation) if hasattr(types, word)]
        if not classes or name not in classes[0].__annotations__:
            return False
        annotation = spelled(classes[0].__annotations__[name])
    return is_allowed(annotation, value)


def unknown_fields(value: Any) -> Iterator[str]:
    if isinstance(value, list):
        for entry in value:
            yield from unknown_fields(entry)
    elif isinstance(value, dict):
        known = {"object": "", **OBJECTS[value["object"]].__annotations__}
        for name, inner in value.items():
            is_word = isinstance(inner, str) and name != "object"
            if name not in known or (is_word and not is_allowed(spelled(known[name]), inner)):
                yield f"{value['object']}.{name}"
            yield from unknown_fields(inner)


def check(stand_in: str) -> None:
    made = set()
    for entry in json.load(urlopen(f"{stand_in}/control/log")):
        call = entry["method"] + " " + re.sub(r"\w+_\d+", "ID", entry["path"])
        made.add(call)
        for key, value in entry["fields"].items():
            if not is_parameter(CALLS[call], key, value):
                print("unknown:", call, key, value)
        for name in unknown_fields(entry["answer"]):
            print("unknown:", name)
        if entry["version"] != stripe.api_version or (entry["method"] == "POST") != bool(entry["key"]):
            print("wrong headers:", call, entry["version"], entry["key"])
    # So that the check cannot pass by knowing everything.
    for key, value in [("items[0][amount]", "1"), ("proration_behavior", "later")]:
        if is_parameter(CALLS["POST /v1/subscriptions/ID"], key, value):
            print("not noticed:", key)
    print("checked:", len(made), "of", len(CALLS))


def deliver(stand_in: str, webhook: str, secret: str) -> None:
    for event in json.load(urlopen(f"{stand_in}/control/take-events", data=b"")):
        body = json.dumps(event, indent=2)
        signature = stripe.WebhookSignature.generate_signature_header(payload=body, secret=secret)
        headers = {"Content-Type": "application/json; charset=utf-8", "Stripe-Signature": signature}
        try:
            print(urlopen(Request(webhook, data=body.encode(), headers=headers)).status)
        except HTTPError as refusal:
            print(refusal.code)


if __name__ == "__main__":
    if sys.argv[1] == "check":
        check(sys.argv[2])
    else:
        deliver(*sys.argv[2:5])
