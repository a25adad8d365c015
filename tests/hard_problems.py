"""Badly scaled and degenerate problems: objective, region, minimum, minimiser, and its tolerance."""

HARD = {
    "corner start": ("x^4 - 3.5x^3 - 2x^2 + 12x + y^2 - 2y", "1 <= x <= 5; 0 <= y <= 2", 0.8421415731307589, [2.5573083427696623, 1], 1e-5),
    "triple root": ("x^4 - 12x^3 + 54x^2 - 108x + 81 + y^2", "", 0, [3, 0], 1e-2),
    "tiny leading term": ("1e-15 x^4 + x^2 - 0.2x + y^2", "", -0.01, [0.1, 0], 1e-6),
    "flat leading form": ("10(x - y)^2 + ((x + y)^2 - 4)^2 + x + y", "", -2.0153881900072, [-1.0152733076766869] * 2, 1e-5),
    "flat leading form, expanded": (
        "x^4 + 4x^3y + 6x^2y^2 + 4xy^3 + y^4 + 2x^2 - 36xy + 2y^2 + x + y + 16", "", -2.0153881900072, [-1.0152733076766869] * 2, 1e-5,
    ),
    "far from the origin": ("(x - 1000)^6 + (y + 1000)^6", "", 0, [1000, -1000], 0.05),
    "far, and expanded": ("x^4 - 4000x^3 + 6e6x^2 - 4e9x + 1e12 + y^2", "", 0, [1000, 0], 0.01),
    "far region": ("x - y", "(x - 1e6)^2 + (y - 1e6)^2 <= 2", -2, [1e6 - 1, 1e6 + 1], 1e-3),
    "slanted face": ("(x - 2)^2 + (y - 2)^2", "x + y <= 1", 4.5, [0.5, 0.5], 1e-5),
    "thin sliver": ("(x - 3)^2 + y^2", "0 <= y - x <= 1e-6", 4.5, [1.5, 1.5], 1e-4),
    "curved sliver": ("x", "1 <= x^2 + y^2 <= 1.000001", -(1.000001**0.5), [-1, 0], 1e-4),
    "tiny scale": ("1e-12 ((x - 1)^2 + (y - 2)^2)", "", 0, [1, 2], 1e-5),
    "huge scale": ("1e30 ((x - 1)^2 + (y - 2)^4)", "", 0, [1, 2], 1e-5),
    "huge constant": ("1e12 + (x - 1)^2 + (x - y)^2", "", 1e12, [1, 1], 1e-5),
    "unequal scales": ("(1e6x - 1)^2 + (1e-6y - 1)^2", "", 0, [1e-6, 1e6], 1e-3),
    "tiny region": ("x + y", "x^2 + y^2 <= 2e-18", -2e-9, [-1e-9, -1e-9], 1e-14),
    "single point": ("x + y", "x^2 + y^2 <= 0", 0, [0, 0], 1e-4),
    "hidden equality": ("x^2 + y^2", "x + y <= 1; x + y >= 1", 0.5, [0.5, 0.5], 1e-6),
    "squared equality": ("(x - 3)^2 + y^2", "(x + y - 1)^2 <= 0", 2, [2, -1], 1e-6),
}  # fmt: skip
