!> How each scheme enhances mixing under waves. Equations are those of Yang et al. (2015).
module oilmix_langmuir
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp, von_karman
  use oilmix_kpp_scheme, only: kpp_scheme, li2017, mcwilliams2000, sea, smyth2002, yang2015
  use oilmix_velocity_scales, only: cube_root, least_cube
  implicit none
  private

  public :: wave_effects, lagrangian_factors, surface_layer_drift
  public :: langmuir_prefactor, langmuir_enhancement, wave_coefficient

  !> The Langmuir number reported without waves, so that every output is finite.
  real(wp), parameter :: no_waves = 1000.0_wp
  real(wp), parameter :: least_langmuir_number = 1.0e-3_wp  !< Keeps a floor of 0 finite
  real(wp), parameter :: least_decay_depth = 1.0e-3_wp      !< [m]

  type, public :: langmuir_effects
    real(wp) :: number = no_waves       !< La_t as used, after the floor [1]
    logical :: floored = .false.        !< Whether the floor acted
    real(wp) :: u_star = 0.0_wp         !< In the velocity scales; `sea` adds the waves' [m s-1]
    real(wp) :: enhancement = 1.0_wp    !< Of the velocity scales; D E for yang2015 [1]
    real(wp) :: oil_share = 1.0_wp      !< Oil diffusivity / heat diffusivity [1]
    real(wp) :: coefficient = 0.0_wp    !< C_w in eq. 53; 0 where L = 1 [1]
    real(wp) :: stokes_shear = 0.0_wp   !< 2 k h / La_t**2 [1]
    real(wp) :: drift_share = 0.0_wp    !< In L of `sea`; 0 for the others [1]
    real(wp) :: decay_rate = 0.0_wp     !< 2 k [m-1]
  end type langmuir_effects

contains

  pure function wave_effects(scheme, forcing, buoyancy_flux, depth) result(waves)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: buoyancy_flux  !< Taken up by the boundary layer [m2 s-3]
    real(wp), intent(in) :: depth          !< Of the boundary layer [m]
    type(langmuir_effects) :: waves

    real(wp) :: coefficient, floor, ratio
    logical :: aligned

    aligned = forcing%stokes_surface*no_waves**2 > forcing%u_star
    coefficient = 0.0_wp
    waves%u_star = forcing%u_star
    if (aligned) waves%number = sqrt(forcing%u_star/forcing%stokes_surface)
    if (aligned .and. any(scheme%mixing == [mcwilliams2000, smyth2002, yang2015])) then
      floor = max(scheme%settings%langmuir_floor, least_langmuir_number)
      waves%floored = waves%number < floor
      waves%number = max(waves%number, floor)
      coefficient = 0.08_wp  ! McWilliams and Sullivan (2000)
      if (scheme%mixing /= mcwilliams2000) then
        coefficient = wave_coefficient(forcing%u_star, buoyancy_flux, depth)
      end if
    end if

    select case (scheme%mixing)
    case (yang2015)
      waves%enhancement = langmuir_prefactor(waves%number) &
                          *langmuir_enhancement(waves%number, coefficient)
      waves%oil_share = 0.6_wp  ! Eq. 55
      waves%coefficient = coefficient
      waves%decay_rate = 1.0_wp/max(forcing%stokes_decay_depth, least_decay_depth)
      waves%stokes_shear = depth*waves%decay_rate/waves%number**2
    case (mcwilliams2000, smyth2002)
      waves%enhancement = sqrt(1.0_wp + coefficient/waves%number**4)  ! Eq. 45
    case (li2017)
      ! ratio = La_SL**-2; the factor reaches its cap of 2 near 6.4.
      ratio = surface_layer_drift(forcing, depth)/max(forcing%u_star, 1.0e-30_wp)
      waves%enhancement = min(2.0_wp, sqrt(1.0_wp + ratio/1.5_wp**2 + ratio**2/5.4_wp**4))
    case (sea)
      call add_sea_effects(forcing, buoyancy_flux, depth, waves)
    case default
      continue
    end select
  end function wave_effects

  !> oilmix's own scheme; its constants are fitted to the runs of validation/les_seas.csv.
  !> Waves add to the power of the wind, and heating takes from what they add. Under cooling,
  !> plumes carry oil as the non-local flux carries heat; oil has no such flux, so its K grows.
  pure subroutine add_sea_effects(forcing, buoyancy_flux, depth, waves)
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: buoyancy_flux  !< Taken up by the boundary layer [m2 s-3]
    real(wp), intent(in) :: depth          !< Of the boundary layer [m]
    type(langmuir_effects), intent(inout) :: waves

    real(wp), parameter :: by_waves = 27.0_wp, by_heating = 2.4_wp  !< [1]
    real(wp), parameter :: by_plumes = 2.1_wp, plume_onset = 2.8_wp  !< The latter in B h / u*^3 [1]
    real(wp), parameter :: by_drift_shear = 0.45_wp  !< [1]
    real(wp) :: cube, power, drift, share

    cube = forcing%u_star**3 + least_cube
    power = buoyancy_flux*depth
    drift = surface_layer_drift(forcing, depth)
    if (drift > 0.0_wp .and. forcing%u_star > 0.0_wp) then
      if (power > 0.0_wp) drift = drift*(cube/(cube + by_heating*power))
      waves%u_star = cube_root(cube + by_waves*forcing%u_star**2*drift)
      waves%decay_rate = 1.0_wp/max(forcing%stokes_decay_depth, least_decay_depth)
      waves%drift_share = by_drift_shear*von_karman*waves%u_star*forcing%stokes_surface &
                          /max(forcing%u_star, 1.0e-6_wp)**2
    end if
    if (power < 0.0_wp) then
      share = power/(power - plume_onset*cube)
      waves%oil_share = 1.0_wp + by_plumes*share**3/(share**3 + (1.0_wp - share)**3)
    end if
  end subroutine add_sea_effects

  !> Prefactor D, from 0.62 in shear turbulence to 1.45 in Langmuir turbulence (eq. 47) [1].
  elemental function langmuir_prefactor(langmuir_number) result(factor)
    real(wp), intent(in) :: langmuir_number  !< sqrt(u*/U_s) [1]
    real(wp) :: factor

    ! (1 - tanh(x)) / 2 = 1 / (1 + exp(2 x))
    factor = 0.62_wp + (1.45_wp - 0.62_wp) &
             /(1.0_wp + exp(20.0_wp*(min(langmuir_number, 10.0_wp) - 0.5_wp)))
  end function langmuir_prefactor

  !> Langmuir enhancement E of the turbulent velocity scale (eq. 49) [1].
  elemental function langmuir_enhancement(langmuir_number, coefficient) result(factor)
    real(wp), intent(in) :: langmuir_number  !< sqrt(u*/U_s) [1]
    real(wp), intent(in) :: coefficient      !< C_w, reduced by convection [1]
    real(wp) :: factor

    factor = sqrt(sqrt(1.0_wp + coefficient/langmuir_number**8))
  end function langmuir_enhancement

  !> C_w of Smyth et al. (2002), eq. 46; w* is 0 under heating [1].
  elemental function wave_coefficient(u_star, buoyancy_flux, depth) result(coefficient)
    real(wp), intent(in) :: u_star         !< [m s-1]
    real(wp), intent(in) :: buoyancy_flux  !< [m2 s-3]
    real(wp), intent(in) :: depth          !< Of the boundary layer [m]
    real(wp) :: coefficient

    real(wp) :: cube

    cube = u_star**3 + least_cube
    coefficient = 0.15_wp*(cube/(cube + 0.6_wp*von_karman*max(-buoyancy_flux, 0.0_wp)*depth))**2
  end function wave_coefficient

  !> L = K / K_L (eq. 53) [1]. For `sea` the drift's shear adds to that which the stress drives.
  pure subroutine lagrangian_factors(waves, points, depths, factors)
    type(langmuir_effects), intent(in) :: waves
    integer, intent(in) :: points
    real(wp), intent(in) :: depths(points)    !< In rising order [m]
    real(wp), intent(out) :: factors(points)

    real(wp) :: shear
    integer :: i, stirred

    ! The exponentials have a loop of their own, so that the others vectorise.
    do i = 1, points
      if (depths(i)*waves%decay_rate > 60.0_wp) exit
      factors(i) = exp(-depths(i)*waves%decay_rate)
    end do
    stirred = i - 1
    factors(stirred + 1:) = 1.0_wp
    if (waves%coefficient > 0.0_wp) then
      do i = 1, stirred
        shear = waves%stokes_shear*factors(i)
        factors(i) = sqrt(1.0_wp + waves%coefficient*shear*(4.0_wp*shear + 2.0_wp))
      end do
    else
      factors(:stirred) = 1.0_wp + waves%drift_share*depths(:stirred)*waves%decay_rate &
                          *factors(:stirred)
    end if
  end subroutine lagrangian_factors

  !> Mean Stokes drift over the top fifth of the boundary layer minus that at its base:
  !> u* / La_SL**2 [m s-1].
  pure function surface_layer_drift(forcing, depth) result(drift)
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: depth  !< Of the boundary layer [m]
    real(wp) :: drift

    real(wp) :: folds, decay

    drift = 0.0_wp
    if (forcing%stokes_surface <= 0.0_wp) return
    folds = max(0.2_wp*depth/max(forcing%stokes_decay_depth, least_decay_depth), 1.0e-6_wp)
    decay = exp(-min(folds, 50.0_wp))
    drift = forcing%stokes_surface*((1.0_wp - decay)/folds - decay**5)
  end function surface_layer_drift
end module oilmix_langmuir
