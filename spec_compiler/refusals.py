"""The pairs of modes that do not go together, each with its reason. All other pairs do."""

MODES = ("chain", "centralised", "hedge", "fix", "start", "ranks", "rolling", "duals")

REFUSED = {
    ("chain", "hedge"): (
        "a chain's centres plan in turn, so there is no joint objective to take the expectation "
        "of; hedge one centre, written as a spec of its own"
    ),
    ("centralised", "hedge"): (
        "the merged model is measured against its chain, and a chain cannot be hedged; "
        "write the centres as one model"
    ),
    ("centralised", "ranks"): (
        "nothing says how one centre's ranks weigh against another's; "
        "add each centre's objectives up with weights"
    ),
    ("centralised", "rolling"): (
        "the gain from merging would be mixed up with the cost of a short view; "
        "measure them one at a time"
    ),
    ("hedge", "rolling"): (
        "each later window would know more of the outcome, which takes more than two stages; "
        "hedge the first periods with `--share-until`"
    ),
    ("hedge", "duals"): (
        "a price would mix the outcomes; save the hedge, and `--fix` it in one scenario"
    ),
    ("start", "rolling"): (
        "each window begins from what the earlier ones decided, and not from a whole plan; "
        "to keep a plan's first periods, use `--fix` with `--until`"
    ),
}
