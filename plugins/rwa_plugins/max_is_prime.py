"""MAX_IS' (Jaumard, Meyer and Thiongane, section 5.4)."""

from rwa_plugins.max_is import MaxIs


class MaxIsPrime(MaxIs):
    """MAX_IS over the independent sets that obey |I & V_sd| <= T_sd (section 5.4).

    The rows are those of MAX_IS, so the pricing weights are the duals u, not the 1 - u that the paper prints.
    """

    priced_as = "max-is-prime"
    capped = True
