"""The names that 0.1.0 had for what is in `pvops.simulation`. Programs may use them; pvops itself does not."""

from pvops._aliasing import alias, alias_fields, with_old_arguments
from pvops.simulation.events import Event
from pvops.simulation.plant import State
from pvops.simulation.run import Run

alias_fields(Run, grid="times")
alias_fields(State, grid="times")
alias(Event, days=with_old_arguments(Event.days, grid="times"))
alias(Event, progress=with_old_arguments(Event.progress, grid="times"))
