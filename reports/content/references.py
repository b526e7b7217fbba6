"""The papers that the method follows, numbered as a report first cites them."""

from dataclasses import dataclass, field

_PAPERS = {
    "cheliyan": "Cheliyan, A. S. and Bhattacharyya, S. K. (2018). Fuzzy event tree analysis for quantified risk "
    "assessment due to oil and gas leakage in offshore installations.",
    "lavasani": "Miri Lavasani, M. R., Wang, J., Yang, Z. and Finlay, J. (2011). Application of fuzzy fault tree "
    "analysis on oil and gas offshore pipelines.",
    "hu": "Hu, X., Zhang, H., Duan, M. and Ni, M. (2012). Risk analysis of oil/gas leakage of subsea production "
    "system based on fuzzy fault tree.",
    "wang": "Wang, Liu and Huang (2017). Event tree analysis of Xinda oil pipeline leakage based on fuzzy set theory.",
    "he": "He, R., Li, X., Chen, G., Wang, Y., Jiang, S. and Zhi, C. (2018). A quantitative risk analysis model "
    "considering uncertain information. Process Safety and Environmental Protection, doi:10.1016/j.psep.2018.06.029. "
    "Elicitree follows its outline; the details are a reconstruction.",
}


@dataclass
class References:
    cited: list[str] = field(default_factory=list)

    def __call__(self, *keys: str) -> str:
        """
        >>> cite = References()
        >>> cite("hu"), cite("wang", "hu")
        ('[1]', '[1, 2]')
        """
        self.cited += [key for key in keys if key not in self.cited]
        return f"[{', '.join(map(str, sorted(self.cited.index(key) + 1 for key in keys)))}]"

    @property
    def listed(self) -> list[str]:
        return [_PAPERS[key] for key in self.cited]
