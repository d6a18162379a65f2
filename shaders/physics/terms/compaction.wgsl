// Loosely packed fluid sheds its pressure until it has packed, and fluid that is too tight slowly gains some.

fn compaction_relax(response: ptr<function, Response>) {
    if SHIFTS {
        let share = (*response).dt * properties().compaction_rate * (*response).tuning.sound * (*response).freedom;
        let looseness = max(PACKED_FULLNESS - (*response).fullness - SURFACE_EMPTINESS * length((*response).crowding), 0.0);
        let swelling = max((*response).fullness - CRAMMED_FULLNESS, 0.0) * SWELLING;
        (*response).memory.excess += swelling * share - max((*response).memory.excess, 0.0) * min(looseness * share, 1.0);
    }
}
