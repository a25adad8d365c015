from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from benchmarks.harness import wait_until_drawn

expect.set_options(timeout=30_000)


def visit(page, app, address=""):
    page.goto(f"{app.url}/{address}")
    wait_until_drawn(page)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def part(page, name):
    return page.locator(f"[data-part={name}]")


def expect_step(page, step):
    expect(page.locator(".rcm-player")).to_have_attribute("data-step", str(step))


def query(page):
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query))


def plot(page, layer, expression):
    """Evaluate JavaScript with `plot` set to one layer of the main panel."""
    return page.locator(f".rcm-{layer}").evaluate(f"(plot) => {expression}")


def drawn_point(page):
    """Where the marker of the current point really is on screen, in the problem's coordinates."""
    return plot(
        page,
        "overlay",
        """{
          const trace = [...plot.querySelectorAll(".trace")]
            .find((t) => t.__data__[0].trace.meta === "point");
          const { e, f } = trace.querySelector(".point").transform.baseVal[0].matrix;
          return [plot._fullLayout.xaxis.p2d(e), plot._fullLayout.yaxis.p2d(f)];
        }""",
    )
