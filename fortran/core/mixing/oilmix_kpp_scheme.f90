!> KPP settings, checked and turned from words into numbers.
module oilmix_kpp_scheme
  use oilmix_checks, only: is_set, require_choice, require_range
  use oilmix_configuration, only: kpp_settings
  use oilmix_constants, only: wp
  use oilmix_sunlight, only: water_types
  implicit none
  private

  public :: resolve_scheme

  integer, parameter, public :: large1994 = 1, li2017 = 2, mcwilliams2000 = 3, smyth2002 = 4, &
                                yang2015 = 5, liu = 6, sea = 7
  !> Entrainments, beside large1994 and li2017.
  integer, parameter, public :: calibrated = 3, sea_entrainment = 4

  character(len=14), parameter :: schemes(7) = [character(len=14) :: &
    "large1994", "li2017", "mcwilliams2000", "smyth2002", "yang2015", "liu", "sea"]
  character(len=10), parameter :: entrainments(4) = [character(len=10) :: &
    "large1994", "li2017", "calibrated", "sea"]

  type, public :: kpp_scheme
    type(kpp_settings) :: settings  !< With the backgrounds filled in
    integer :: mixing = yang2015
    integer :: entrainment = large1994
    logical :: quadratic = .false.  !< Interpolation of the bulk Richardson number
    integer :: water_type = 1
    real(wp) :: water_density = 1025.0_wp  !< [kg m-3]
  end type kpp_scheme

contains

  pure subroutine resolve_scheme(given, water_density, scheme, fault)
    type(kpp_settings), intent(in) :: given
    real(wp), intent(in) :: water_density  !< [kg m-3]
    type(kpp_scheme), intent(out) :: scheme
    character(len=*), intent(inout) :: fault

    type(kpp_settings) :: kpp

    kpp = given
    if (kpp%entrainment == "") then
      kpp%entrainment = merge(entrainments(li2017), entrainments(large1994), kpp%scheme == "li2017")
      if (kpp%scheme == "sea") kpp%entrainment = entrainments(sea_entrainment)
    end if
    if (kpp%interpolation == "") then
      kpp%interpolation = merge("linear   ", "quadratic", kpp%entrainment == "large1994")
    end if
    ! Internal-wave mixing of Large et al. (1994).
    if (.not. is_set(kpp%background_viscosity)) then
      kpp%background_viscosity = merge(1.0e-4_wp, 0.0_wp, kpp%interior_mixing)
    end if
    if (.not. is_set(kpp%background_diffusivity)) then
      kpp%background_diffusivity = merge(1.0e-5_wp, 0.0_wp, kpp%interior_mixing)
    end if
    call check(kpp, fault)
    scheme = kpp_scheme(settings=kpp, mixing=position(schemes, kpp%scheme), &
                        entrainment=position(entrainments, kpp%entrainment), &
                        quadratic=kpp%interpolation == "quadratic", &
                        water_type=position(water_types, kpp%water_type), &
                        water_density=water_density)
  end subroutine resolve_scheme

  pure subroutine check(kpp, fault)
    type(kpp_settings), intent(in) :: kpp
    character(len=*), intent(inout) :: fault

    call require_choice(fault, "kpp%scheme", kpp%scheme, schemes)
    call require_choice(fault, "kpp%entrainment", kpp%entrainment, entrainments)
    call require_choice(fault, "kpp%interpolation", kpp%interpolation, ["linear   ", "quadratic"])
    call require_choice(fault, "kpp%water_type", kpp%water_type, water_types)
    call require_range(fault, "kpp%richardson_depth_factor", kpp%richardson_depth_factor, &
                       0.1_wp, 10.0_wp, "")
    call require_range(fault, "kpp%critical_richardson", kpp%critical_richardson, &
                       0.01_wp, 10.0_wp, "")
    call require_range(fault, "kpp%langmuir_floor", kpp%langmuir_floor, 0.0_wp, 10.0_wp, "")
    call require_range(fault, "kpp%background_viscosity", kpp%background_viscosity, &
                       0.0_wp, 100.0_wp, "m2/s")
    call require_range(fault, "kpp%background_diffusivity", kpp%background_diffusivity, &
                       0.0_wp, 100.0_wp, "m2/s")
    call require_range(fault, "kpp%surface_roughness", kpp%surface_roughness, &
                       1.0e-5_wp, 100.0_wp, "m")
    call require_range(fault, "kpp%bed_roughness", kpp%bed_roughness, 1.0e-5_wp, 100.0_wp, "m")
    call require_range(fault, "kpp%bottom_layer_time", kpp%bottom_layer_time, &
                       0.0_wp, 1.0e9_wp, "s")
  end subroutine check

  pure integer function position(choices, word)
    character(len=*), intent(in) :: choices(:), word

    do position = size(choices), 2, -1
      if (choices(position) == word) exit
    end do
  end function position
end module oilmix_kpp_scheme
