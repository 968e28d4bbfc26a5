!> Wind stress, whitecaps and Stokes drift.
!>
!> Hosts call these on raw fields. An argument that is NaN or out of range gives a quiet NaN with no
!> trap, and the call that takes the result names the column.
module oilmix_wind_waves
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_checks, only: within
  use oilmix_constants, only: wp, pi, gravity, von_karman
  use oilmix_ranges, only: allows, amplitudes, anemometer_heights, any_winds, &
                           friction_velocities, peak_periods, water_densities, water_depths, &
                           wave_heights, wavelengths
  implicit none
  private

  public :: friction_velocity, wind_from_friction_velocity, whitecap_cover
  public :: stokes_from_wave, stokes_from_sea_state, stokes_from_wind, developed_wave_height

  real(wp), parameter :: air_density = 1.2_wp  !< [kg m-3]
  !> Roughness length times g / u*^2 in air: exp(-12.5 kappa) in Liu et al., eq. 4 [1].
  real(wp), parameter :: charnock = exp(-12.5_wp*von_karman)
  real(wp), parameter :: calm = 1.0e-30_wp     !< Slower than this is no wind [m s-1]

  integer(int64), parameter :: infinity_bits = 2047_int64*2_int64**52

contains

  !> Friction velocity in the water under a neutral log profile (Liu et al., eqs 4-5) [m s-1].
  elemental function friction_velocity(wind_speed, water_density, height) result(u_star)
    real(wp), intent(in) :: wind_speed     !< [m s-1]
    real(wp), intent(in) :: water_density  !< [kg m-3]
    real(wp), intent(in) :: height         !< Of the anemometer [m]
    real(wp) :: u_star

    real(wp) :: offset, logarithm
    integer :: iteration

    u_star = not_a_number()
    if (.not. (allows(any_winds, wind_speed) .and. allows(anemometer_heights, height) .and. &
               allows(water_densities, water_density))) return
    u_star = 0.0_wp
    if (wind_speed < calm) return
    ! y = log(height / z0) solves y - 2 log(y) = offset, which has no root below 0.62.
    offset = max(log(height*gravity/(charnock*(von_karman*wind_speed)**2)), 1.0_wp)
    logarithm = offset + 2.0_wp*log(offset + 4.0_wp)
    do iteration = 1, 5
      logarithm = logarithm - (logarithm - 2.0_wp*log(logarithm) - offset) &
                  /(1.0_wp - 2.0_wp/logarithm)
    end do
    u_star = von_karman*wind_speed/logarithm*sqrt(air_density/water_density)
  end function friction_velocity

  !> The 10 m wind that gives this friction velocity [m s-1].
  elemental function wind_from_friction_velocity(u_star, water_density) result(wind_speed)
    real(wp), intent(in) :: u_star         !< In the water [m s-1]
    real(wp), intent(in) :: water_density  !< [kg m-3]
    real(wp) :: wind_speed

    real(wp) :: in_air

    wind_speed = not_a_number()
    if (.not. (allows(friction_velocities, u_star) .and. &
               allows(water_densities, water_density))) return
    wind_speed = 0.0_wp
    if (u_star < calm) return
    in_air = u_star*sqrt(water_density/air_density)
    wind_speed = in_air/von_karman*log(10.0_wp*gravity/(charnock*in_air**2))
  end function wind_from_friction_velocity

  !> Share of the surface under whitecaps (Monahan and O'Muircheartaigh 1980) [1].
  elemental function whitecap_cover(wind_speed) result(cover)
    real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]
    real(wp) :: cover

    cover = not_a_number()
    if (allows(any_winds, wind_speed)) cover = min(3.84e-6_wp*wind_speed**3.41_wp, 1.0_wp)
  end function whitecap_cover

  !> Significant height of the wind's fully developed sea (Pierson and Moskowitz 1964) [m].
  elemental function developed_wave_height(wind_speed) result(height)
    real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]
    real(wp) :: height

    height = not_a_number()
    if (allows(any_winds, wind_speed)) height = 0.0246_wp*wind_speed*wind_speed
  end function developed_wave_height

  !> Stokes drift of one linear wave (Phillips 1966; Penaloza-Gutierrez et al., eq. 4).
  elemental subroutine stokes_from_wave(amplitude, wavelength, water_depth, surface, decay_depth)
    real(wp), intent(in) :: amplitude, wavelength, water_depth  !< [m]
    real(wp), intent(out) :: surface      !< [m s-1]
    real(wp), intent(out) :: decay_depth  !< Stokes transport / surface drift [m]

    real(wp) :: wavenumber, relative_depth

    call without_a_wave(amplitude, surface, decay_depth)
    if (.not. allows(amplitudes, amplitude)) return
    if (.not. allows(wavelengths, wavelength)) return
    if (.not. (allows(water_depths, water_depth) .or. &
               transfer(water_depth, 0_int64) == infinity_bits)) return
    wavenumber = 2.0_wp*pi/wavelength
    relative_depth = wavenumber*min(water_depth, 4.0_wp*wavelength)  ! Deep, to round-off
    surface = sqrt(gravity*wavenumber*tanh(relative_depth))*wavenumber*amplitude**2 &
              *cosh(2.0_wp*relative_depth)/(2.0_wp*sinh(relative_depth)**2)
    decay_depth = tanh(2.0_wp*relative_depth)/(2.0_wp*wavenumber)
  end subroutine stokes_from_wave

  !> Stokes drift of a deep-water Pierson-Moskowitz spectrum, whose moments are closed forms.
  elemental subroutine stokes_from_sea_state(wave_height, peak_period, surface, decay_depth)
    real(wp), intent(in) :: wave_height   !< Significant [m]
    real(wp), intent(in) :: peak_period   !< [s]
    real(wp), intent(out) :: surface      !< [m s-1]
    real(wp), intent(out) :: decay_depth  !< Stokes transport / surface drift [m]

    ! Moment n over (variance * peak frequency**n) is 1.25**(n/4) Gamma(1 - n/4).
    real(wp), parameter :: first_moment = 1.25_wp**0.25_wp*1.2254167024651776_wp
    real(wp), parameter :: third_moment = 1.25_wp**0.75_wp*3.6256099082219083_wp
    real(wp), parameter :: spreading = 0.667_wp  ! Transport left by spreading (Li et al. 2017)
    real(wp) :: frequency

    call without_a_wave(wave_height, surface, decay_depth)
    if (.not. allows(wave_heights, wave_height)) return
    if (.not. allows(peak_periods, peak_period)) return
    frequency = 2.0_wp*pi/peak_period
    surface = 2.0_wp*third_moment*(wave_height/4.0_wp)**2*frequency**3/gravity
    decay_depth = spreading*first_moment*gravity/(2.0_wp*third_moment*frequency**2)
  end subroutine stokes_from_sea_state

  !> Surface drift and transport of the "theory wave" of Li et al. (2017, Ocean Modelling 113).
  elemental subroutine stokes_from_wind(wind_speed, surface, decay_depth)
    real(wp), intent(in) :: wind_speed    !< At 10 m [m s-1]
    real(wp), intent(out) :: surface      !< [m s-1]
    real(wp), intent(out) :: decay_depth  !< Stokes transport / surface drift [m]

    real(wp), parameter :: drift_ratio = 0.0162_wp  ! Surface drift / wind [1]
    real(wp), parameter :: transport_ratio = 2.67e-5_wp*gravity  ! Transport / wind**3 [s2 m-1]

    call without_a_wave(wind_speed, surface, decay_depth)
    if (.not. allows(any_winds, wind_speed)) return
    surface = drift_ratio*wind_speed
    decay_depth = transport_ratio/drift_ratio*wind_speed**2
  end subroutine stokes_from_wind

  !> The result of arguments that describe no wave: NaN, unless the sea is flat. Wave models give
  !> calm and ice-covered cells a height of 0 and any period.
  elemental subroutine without_a_wave(strength, surface, decay_depth)
    real(wp), intent(in) :: strength  !< Amplitude, height or wind
    real(wp), intent(out) :: surface, decay_depth

    surface = merge(0.0_wp, not_a_number(), within(strength, 0.0_wp, 0.0_wp))
    decay_depth = surface
  end subroutine without_a_wave

  pure real(wp) function not_a_number()
    integer(int64) :: bits

    bits = infinity_bits + 2_int64**51
    not_a_number = transfer(bits, 1.0_wp)
  end function not_a_number
end module oilmix_wind_waves
