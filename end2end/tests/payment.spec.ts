import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspection.ts";
import { PASSWORD, type Person } from "../support/person.ts";
import { linkIn, python } from "../support/processes.ts";

const ANN = "ann@acme.example";
const SECRET = "whsec_test";
const plan = (name: string, seats: number | null, cents: number, more: object) => ({
  key: name.toLowerCase(),
  name,
  seats,
  invitations: cents > 0,
  seat_price_cents: cents,
  ...more,
});
const plans = [
  plan("Free", 1, 0, { storage_mb: 100 }),
  plan("Express", 25, 1200, { storage_mb: 5120, stripe_price: "price_express" }),
  plan("Enterprise", null, 2400, { stripe_price: "price_enterprise" }),
];

async function choose(person: Person, name: string): Promise<void> {
  await person.main.getByRole("radio", { name: new RegExp(`^${name}`) }).check();
  await person.press("Change plan");
}

/** Loads the page again until it says this: the worker acts within a second or two. */
async function comesToSay(person: Person, text: string): Promise<void> {
  await expect(async () => {
    await person.page.reload();
    await expect(person.main).toContainText(text, { timeout: 500 });
  }).toPass({ timeout: 20_000 });
  await person.ready();
}

test("from sign-up through Checkout to a paid invitation, a failed payment and recovery", async ({
  stripe,
  smtp,
  start,
  folder,
  newPerson,
}) => {
  await writeFile(join(folder, "plans.json"), JSON.stringify({ currency: "€", plans }));
  const keys = ["--stripe-key", "sk_test_standin", "--stripe-webhook-secret", SECRET, "--stripe-url", stripe];
  const server = await start("serve", "--smtp-url", smtp.url, "--plans", "plans.json", ...keys);
  const [ann, ben] = [await newPerson(), await newPerson()];
  const look = async (screen: string) => (ann.javascript ? inspect(ann, screen) : undefined);
  const deliver = (secret = SECRET) =>
    python("support/stripe_peer.py", "deliver", stripe, `${server.url}/stripe/webhook`, secret);
  const bank = async (does: string, secret = SECRET): Promise<string> => {
    await fetch(`${stripe}/control/${does}`, { method: "POST" });
    return deliver(secret);
  };
  const title = ann.page.getByRole("heading", { level: 1 });

  await test.step("neither leaving Checkout nor its return URL begins a plan", async () => {
    await ann.signUp(server.url, "Ann Lee", ANN, "Acme");
    await ann.confirmAddress(linkIn(await smtp.next(ANN)));
    await ann.navigate("Plan");
    await choose(ann, "Enterprise");
    await expect(title).toHaveText("Stand-in for Checkout");
    await ann.follow("Back", "Plan");
    await expect(ann.main).toContainText("Enterprise has been chosen, but not paid for.");
    await ann.open(`${server.url}/o/acme/plan?from=checkout`);
    await expect(ann.main).toContainText(/PlanFree.*Waiting for Stripe/);
    await ann.open(`${server.url}/o/acme/plan`);
  });

  await test.step("paying does", async () => {
    await choose(ann, "Express");
    await expect(ann.main).toContainText("1 of price_express");
    await ann.press("Pay");
    await ann.isOn("Plan");
    expect(await deliver()).toBe("200\n200\n");
    if (ann.javascript) await expect(ann.main).toContainText("Express is paid for.");
    await comesToSay(ann, "Express is paid for.");
    await expect(ann.main).toContainText("Stripe’s invoice is what you owe.");
    await look("plan-paid");
  });

  await test.step("an invitation is a seat at Stripe", async () => {
    await ann.navigate("Members");
    await ann.invite("ben@acme.example", "Invited ben@acme.example.");
    await ben.open(linkIn(await smtp.next("ben@acme.example")));
    await ben.fill({ "Your name": "Ben Okoro", "Choose a password": PASSWORD });
    await ben.press("Accept the invitation");
    await ben.isOn("Acme");
    await ann.navigate("Plan");
    await comesToSay(ann, "Stripe charges for 2 seats.");
  });

  await test.step("a failed payment warns, and a lapse stops only new seats", async () => {
    expect(await bank("fail-renewal", "whsec_guess")).toMatch(/^(400\n)+$/);
    await bank("fail-renewal");
    expect((await smtp.next(ANN, "Acme:")).subject).toBe("Acme: A payment has failed");
    await ann.navigate("Members");
    await expect(ann.page.getByRole("region", { name: "Payment" })).toContainText("A payment has failed.");
    await look("payment-banner");

    await bank("give-up");
    await smtp.next(ANN, "The subscription has lapsed");
    await ann.press("Invite");
    await ann.fill({ "Email addresses": "cy@acme.example" });
    await ann.isRefused(409, () => ann.press("Send invitations"));
    await expect(ann.dialog.getByRole("alert")).toContainText("no seat can be added");
    await ann.fill({ "Email addresses": "" });
    await ben.open(`${server.url}/o/acme`);
    await ben.isOn("Acme");
    await expect(ben.page.getByRole("region", { name: "Payment" })).toHaveCount(0);
  });

  await test.step("another card in the portal mends it", async () => {
    await ann.open(`${server.url}/o/acme/plan`);
    await look("plan-lapsed");
    await ann.press("Cards and invoices");
    await expect(ann.main).toContainText("2 of price_express: unpaid");
    await ann.press("Pay with another card");
    await expect(ann.main).toContainText("2 of price_express: active");
    await deliver();
    await smtp.next(ANN, "The plan is paid for");
    await ann.follow("Back", "Plan");
    await choose(ann, "Enterprise");
    await expect(ann.dialog).toContainText("Enterprise costs €48 a month for your 2 seats.");
    await ann.press("Confirm", ann.dialog);
    await ann.isTold("You are on the Enterprise plan.");
    await ann.navigate("Members");
    await ann.invite("cy@acme.example", "Invited cy@acme.example.");
  });

  await test.step("deleting cancels it, and Stripe’s library knows all that was said", async () => {
    await ann.navigate("Settings");
    const confirmed = { "Type acme to confirm": "acme", "Current password": PASSWORD };
    await ann.answer("Delete organization", confirmed, "Delete organization");
    await ann.isOn("Your account");
    await look("account-deleted-organization");
    await ann.press("Restore Acme");
    await ann.isOn("Acme");
    await ann.navigate("Plan");
    await comesToSay(ann, "Pay for Enterprise");
    await ann.press("Pay for Enterprise");
    await expect(ann.main).toContainText("3 of price_enterprise");
    expect(await python("support/stripe_peer.py", "check", stripe)).toBe("checked: 9 of 9\n");
  });
});
