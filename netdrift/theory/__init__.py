"""The classical theory of the ideal population, after Blythe and McKane (2007).

Functions take plain numbers, and those that return one number broadcast over arrays.
"""

from netdrift.theory.abundance import (
    CommunityFit,
    etienne_log_probability,
    ewens_log_probability,
    ewens_theta,
    fit_neutral_community,
)
from netdrift.theory.alleles import (
    allele_loss_time,
    dirichlet_density,
    extinction_order_probability,
    first_extinction_probability,
)
from netdrift.theory.chains import (
    chain_distribution,
    eigenvalues,
    fixation_probability,
    fixation_time,
    mean_frequency,
    moran_late_distribution,
    stationary_distribution,
    transition_matrix,
)
from netdrift.theory.coalescent import (
    all_mutant_probability,
    coalescence_probability,
    fixation_by_time,
    forward_from_backward,
    lineage_count,
    mean_waiting_time,
    waiting_time_probability,
)
from netdrift.theory.diffusion import (
    absorbed_mass,
    diffusion_density,
    diffusion_fixation_time,
    scaled_parameters,
    solve_diffusion,
)
from netdrift.theory.ecology import (
    expected_abundances,
    expected_richness,
    local_abundance,
    local_community_matrix,
)
from netdrift.theory.master import (
    birth_mutation,
    master_distribution,
    moran_generator,
    spontaneous_generator,
    spontaneous_mutation,
)
from netdrift.theory.nonideal import (
    finite_island_fst,
    fst_from_frequencies,
    hierarchical_island_fst,
    infinite_island_fst,
    migrants_from_fst,
    selfing_effective_size,
    two_sex_effective_size,
)
from netdrift.theory.selection import (
    diploid_selection,
    fisher_kpp,
    haldane_cline,
    kimura_fixation,
    logistic_sweep,
    logistic_time,
    mean_fitness,
    sweep_duration,
    wave_speed,
)

__all__ = [
    "CommunityFit",
    "absorbed_mass",
    "all_mutant_probability",
    "allele_loss_time",
    "birth_mutation",
    "chain_distribution",
    "coalescence_probability",
    "diffusion_density",
    "diffusion_fixation_time",
    "diploid_selection",
    "dirichlet_density",
    "eigenvalues",
    "etienne_log_probability",
    "ewens_log_probability",
    "ewens_theta",
    "expected_abundances",
    "expected_richness",
    "extinction_order_probability",
    "finite_island_fst",
    "first_extinction_probability",
    "fisher_kpp",
    "fit_neutral_community",
    "fixation_by_time",
    "fixation_probability",
    "fixation_time",
    "forward_from_backward",
    "fst_from_frequencies",
    "haldane_cline",
    "hierarchical_island_fst",
    "infinite_island_fst",
    "kimura_fixation",
    "lineage_count",
    "local_abundance",
    "local_community_matrix",
    "logistic_sweep",
    "logistic_time",
    "master_distribution",
    "mean_fitness",
    "mean_frequency",
    "mean_waiting_time",
    "migrants_from_fst",
    "moran_generator",
    "moran_late_distribution",
    "scaled_parameters",
    "selfing_effective_size",
    "solve_diffusion",
    "spontaneous_generator",
    "spontaneous_mutation",
    "stationary_distribution",
    "sweep_duration",
    "transition_matrix",
    "two_sex_effective_size",
    "waiting_time_probability",
    "wave_speed",
]
