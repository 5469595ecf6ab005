"""Slips of wording and notation, which no computation can judge: (place, what we read there)."""

# Whole words or numbers that differ, which a scan is unlikely to change.
AUTHORS = (
    ("§3(5), before (35)", "φ̂ is called the cost and ψ̂ the benefit. It is the other way round."),
    (
        "§4(2), after step 4",
        "The search for the best repairs is twice called step 3. It is step 2.",
    ),
    ("§4(3), before Proposition 2", "For Ψ̂ the reader is sent to (36). It is defined in (33)."),
    ("§4(4), first lines", "The timing of conversion is cited as Proposition 2. It is 3."),
    (
        "§5(2), on Figures 10 and 11",
        "The white bar is described as maintaining conversion for ever, where operation is meant.",
    ),
    (
        "§5(2), on Figures 12 and 13",
        "The actions at (3, 3) are read from Figures 5 and 7, which are Θ = 60 and Θ = 0. For "
        "Θ = 120 they would be Figures 6 and 9; for Θ = 60, Figures 5 and 8.",
    ),
    (
        "§6",
        "Proposition 3 is restated with the largest opportunity cost. In §4(3) it is this "
        "year's loss under the best repair.",
    ),
    ("Appendix, last lines", "Property 1 is applied to problem (36). It is about (38)."),
)

# One symbol, accent or line: our copy of the text could be at fault, and the print be right.
SCAN = (
    ("§4(1), (36)", "The transition matrix is written H. Everywhere else it is Π."),
    ("§4(2), (39)", "c and Π have the superscript d₁ alone. They depend on d₂ too."),
    ("§5(2), on Figures 10 and 11", "The hatched part is called Δ. It is Δ̂."),
    ("§6 and the appendix", "θ stands for Θ."),
    ("Appendix, before (53)", "Half a sentence from further on appears early, and breaks off."),
    (
        "Appendix, after (53)",
        "Two subscripts of c are garbled. We read (j + 1, 1) and (j + 1, j + 1).",
    ),
    ("Appendix, on rising m", "The value at (m, j) is compared with (m, j + 1). It is (m + 1, j)."),
)
