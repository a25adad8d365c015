"""Reading the swarm, on Tune and in an exported file."""

from playwright.sync_api import expect

# (x - 1000)^4 + y^2, which plain floats cannot follow when it is typed like this.
EXPANDED = "x^4 - 4000x^3 + 6e6x^2 - 4e9x + 1e12 + y^2"


def at_the_end(page, p=None):
    """How many runs are in each state after the last step."""
    root = page.locator(".rcm-swarm")
    root.get_by_role("button", name="Last", exact=True).click()
    if p is not None:
        root.locator("[data-part=p]").fill(str(p))
        expect(root).to_have_attribute("data-p", str(p))
    last = root.locator("[data-part=scrubber]").get_attribute("max")
    expect(root).to_have_attribute("data-step", last)
    expect(root).to_have_attribute("data-busy", "false")
    states = ("arrived", "settling", "jammed", "trapped")
    return {name: int(root.locator(f"[data-state={name}] b").text_content()) for name in states}
