"""The names that 0.1.0 had for what is in `pvops.analysis`. Programs may use them; pvops itself does not."""

import sys

from pvops._aliasing import alias, alias_fields, alias_module, with_old_arguments
from pvops.analysis import inputs, pipeline, result

alias_module("pvops.analysis.evidence", inputs)
for module in (sys.modules["pvops.analysis"], inputs):
    alias(module, Evidence=inputs.AnalysisInput)
alias(sys.modules["pvops.analysis"], analyse=with_old_arguments(pipeline.analyse, evidence="given"))
alias_fields(result.Analysis, ideal="reference_energy")
