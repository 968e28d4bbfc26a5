!> What describes an oil that weathers, beyond the three properties of the fresh oil.
module oilmix_weathering_settings
  use oilmix_constants, only: wp, unset
  implicit none
  private

  integer, parameter, public :: max_cuts = 64
  integer, parameter, public :: max_emulsion_tests = 16

  !> What is left unset is estimated from the fresh oil.
  type, public :: weathering_settings
    logical :: enabled = .false.
    !> At which `oil` describes the fresh oil; also the water's, where a host passes none [deg C]
    real(wp) :: temperature = 15.0_wp
    logical :: crude = .true.                       !< False: a refined product
    real(wp) :: cut_temperatures(max_cuts) = unset  !< Of the distillation, rising [deg C]
    real(wp) :: cut_fractions(max_cuts) = unset     !< Share distilled at each [1]
    character(len=32) :: cut_basis = "mass"         !< Or "volume"
    real(wp) :: asphaltenes = unset        !< Share of the fresh oil's mass [1]
    real(wp) :: expansion = unset          !< Fall of density with temperature [kg m-3 K-1]
    real(wp) :: walther_slope = unset      !< B, how fast the oil thickens as it cools [1]
    real(wp) :: density_gain = unset       !< A, per share evaporated [kg m-3]
    real(wp) :: viscosity_gain = unset     !< C, of the viscosity's level per share evaporated [1]
    real(wp) :: viscosity_curvature = unset  !< The same per share squared; estimated as 0 [1]
    real(wp) :: weathered_tension = unset  !< What the tension tends to [N m-1]
    logical :: evaporation = .true.
    !> Share evaporated at which water uptake starts. It stays unset when not given: uptake then
    !> follows the film's viscosity and asphaltenes [1]
    real(wp) :: emulsion_onset = unset
    !> Greatest share of water in the emulsion's mass. It too stays unset, and then follows the
    !> tests below or, without them, the film's viscosity [1]
    real(wp) :: emulsion_water = unset
    real(wp) :: tested_evaporated(max_emulsion_tests) = unset  !< Of each sample, rising [1]
    real(wp) :: tested_water(max_emulsion_tests) = unset       !< In its emulsion [1]
    real(wp) :: emulsion_thickening = unset     !< n in viscosity times (1 - water)**(-n) [1]
    real(wp) :: uptake_coefficient = 2.0e-6_wp  !< Rate of water uptake over wind squared [s m-2]
    real(wp) :: half_life = 864000.0_wp  !< Of small droplets at 15 C, by biodegradation [s]
  end type weathering_settings
end module oilmix_weathering_settings
