!> Boundary-layer depth from the bulk Richardson number (Yang et al. 2015, eqs 33-34), and what
!> the layer entrains at its base.
module oilmix_boundary_layer
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp, von_karman
  use oilmix_kpp_scheme, only: kpp_scheme, li2017, sea_entrainment
  use oilmix_langmuir, only: surface_layer_drift
  use oilmix_velocity_scales, only: scalar_scale, scalar_slope, surface_share
  use oilmix_sunlight, only: transmitted_light
  implicit none
  private

  public :: find_boundary_layer, absorbed_buoyancy_flux, entrainment_flux, carry_entrainment

  real(wp), parameter :: least_shear = 1.0e-10_wp  !< Floor of V_t**2 [m2 s-2]
  !> About a wind sea's surface drift over u*; swell stirs nothing without a wind [1].
  real(wp), parameter :: strongest_drift = 15.0_wp
  !> Eq. 34 without C_v, Ri_c, d, N and W_c; the entrainment flux is -0.2 of the surface's.
  real(wp), parameter :: shear_constant = sqrt(0.2_wp/(scalar_slope*surface_share))/von_karman**2

  !> The terms of the bulk Richardson number at one layer's centre.
  type :: trial
    integer :: layer = 0
    real(wp) :: depth = 0.0_wp      !< [m]
    real(wp) :: stability = 0.0_wp  !< Buoyancy difference times depth [m2 s-2]
    real(wp) :: shear = 0.0_wp      !< Squared velocity difference [m2 s-2]
  end type trial

contains

  !> The search stops at the first centre past the critical value. Layers must hold water.
  pure subroutine find_boundary_layer(scheme, forcing, layers, thickness, buoyancy, u, v, depth, &
                                      front)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)     !< [m]
    real(wp), intent(in) :: buoyancy(layers)      !< [m s-2]
    real(wp), intent(in) :: u(layers), v(layers)  !< [m s-1]
    real(wp), intent(out) :: depth                !< h [m]
    real(wp), intent(out) :: front  !< Where mixed water ends, at most h; 0 if not sought [m]

    type(trial) :: trials(0:3)  ! Layer k is at k modulo 4, which spares the loop any copying
    type(trial) :: here, above, second_above
    real(wp) :: critical, top, centre, stability, shear, surface_layer, part, inverse, number
    real(wp) :: summed_depth, summed_buoyancy, summed_u, summed_v
    integer :: k, partial

    critical = scheme%settings%critical_richardson
    front = 0.0_wp
    centre = 0.5_wp*thickness(1)
    trials(1) = trial(layer=1, depth=centre)
    top = thickness(1)
    partial = 1  ! The layer in which the surface layer ends; the sums cover those above it
    summed_depth = 0.0_wp
    summed_buoyancy = 0.0_wp
    summed_u = 0.0_wp
    summed_v = 0.0_wp
    do k = 2, layers
      centre = top + 0.5_wp*thickness(k)
      top = top + thickness(k)
      surface_layer = surface_share*centre
      do while (summed_depth + thickness(partial) < surface_layer)
        summed_depth = summed_depth + thickness(partial)
        summed_buoyancy = summed_buoyancy + thickness(partial)*(buoyancy(partial) - buoyancy(1))
        summed_u = summed_u + thickness(partial)*u(partial)
        summed_v = summed_v + thickness(partial)*v(partial)
        partial = partial + 1
      end do
      part = surface_layer - summed_depth
      inverse = 1.0_wp/surface_layer
      stability = scheme%settings%richardson_depth_factor*centre &
                  *((summed_buoyancy + part*(buoyancy(partial) - buoyancy(1)))*inverse &
                    - (buoyancy(k) - buoyancy(1)))
      shear = ((summed_u + part*u(partial))*inverse - u(k))**2 &
              + ((summed_v + part*v(partial))*inverse - v(k))**2
      trials(modulo(k, 4)) = trial(k, centre, stability, shear)
      ! Most layers are settled by the resolved shear, with no need of V_t.
      if (stability <= critical*shear) cycle
      number = richardson_number(trials(modulo(k, 4)))
      if (number <= critical) cycle
      here = trials(modulo(k, 4))
      above = trials(modulo(k - 1, 4))
      second_above = trials(modulo(k - 2, 4))
      if (scheme%entrainment == sea_entrainment .and. k > 2 .and. k + 2 <= layers) then
        call reconstruct(depth, front)
        if (front > 0.0_wp) return
      end if
      depth = crossing(number)
      return
    end do
    depth = centre

  contains

    pure function richardson_number(level) result(ratio)
      type(trial), intent(in) :: level
      real(wp) :: ratio

      real(wp) :: squared_frequency

      ratio = 0.0_wp
      if (level%layer < 2) return
      ! N is taken at the interface below the centre, or above it if greater, as in GOTM.
      squared_frequency = stratification(min(level%layer, layers - 1))
      if (any(scheme%entrainment == [li2017, sea_entrainment])) then
        squared_frequency = max(squared_frequency, stratification(level%layer - 1))
      end if
      ratio = level%stability/(level%shear + unresolved_shear(scheme, forcing, level%depth, &
                                                              squared_frequency))
    end function richardson_number

    !> Layers k - 1 and k are taken as mixed water over the interior's stratification, with the
    !> step between them where it keeps their buoyancy. h is that step, unless the Richardson
    !> number under it is still below the critical one. Both are 0 where no step fits.
    pure subroutine reconstruct(place, step)
      real(wp), intent(out) :: place, step  !< [m]

      real(wp) :: slope, jump, deficit, height, mixed, limit, at_step, at_bottom

      place = 0.0_wp
      step = 0.0_wp
      slope = max(min(stratification(k), stratification(k + 1)), 0.0_wp)
      jump = buoyancy(k - 2) - buoyancy(k + 1) - 0.5_wp*slope*thickness(k + 1)  ! At `top`
      deficit = thickness(k)*(buoyancy(k - 2) - buoyancy(k)) &
                + thickness(k - 1)*max(buoyancy(k - 2) - buoyancy(k - 1), 0.0_wp)
      if (jump <= 1.0e-30_wp .or. deficit <= 0.0_wp) return
      height = min(2.0_wp*deficit/(jump + sqrt(max(jump**2 - 2.0_wp*slope*deficit, 0.0_wp))), &
                   thickness(k - 1) + thickness(k))
      step = max(top - height, thickness(1))
      mixed = here%stability/(scheme%settings%richardson_depth_factor*here%depth) &
              - (buoyancy(k - 2) - buoyancy(k))  ! The surface layer's excess over layer k - 2
      limit = critical*(here%shear + unresolved_shear(scheme, forcing, step, slope)) &
              /scheme%settings%richardson_depth_factor
      at_step = step*(mixed + jump - slope*height)
      at_bottom = top*(mixed + jump)
      place = step
      if (at_step < limit) then
        place = step + height*(limit - at_step)/(max(at_bottom, limit) - at_step)
      end if
    end subroutine reconstruct

    !> N**2 under layer i [s-2].
    pure real(wp) function stratification(i)
      integer, intent(in) :: i

      stratification = 2.0_wp*(buoyancy(i) - buoyancy(i + 1))/(thickness(i) + thickness(i + 1))
    end function stratification

    !> Where the number passes the critical value between the centres `above` and `here`.
    pure function crossing(number_here) result(place)
      real(wp), intent(in) :: number_here
      real(wp) :: place

      real(wp) :: number_above, span, slope, curvature, deficit, root

      number_above = richardson_number(above)
      span = here%depth - above%depth
      deficit = critical - number_above
      place = above%depth + span*deficit/(number_here - number_above)
      if (.not. scheme%quadratic .or. deficit <= 0.0_wp) return
      ! A parabola through both centres that leaves the upper one with the slope above it.
      slope = span*(number_above - richardson_number(second_above)) &
              /(above%depth - second_above%depth)
      curvature = number_here - number_above - slope
      root = sqrt(max(slope**2 + 4.0_wp*curvature*deficit, 0.0_wp))
      if (slope > 0.0_wp) then
        place = above%depth + span*min(2.0_wp*deficit/(slope + root), 1.0_wp)
      else
        place = above%depth + span*min((root - slope)/(2.0_wp*curvature), 1.0_wp)
      end if
    end function crossing
  end subroutine find_boundary_layer

  !> V_t**2 for a boundary layer that reaches `depth` [m2 s-2].
  pure function unresolved_shear(scheme, forcing, depth, squared_frequency) result(shear)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: depth              !< [m]
    real(wp), intent(in) :: squared_frequency  !< N**2 [s-2]
    real(wp) :: shear

    real(wp) :: frequency, flux, speed, smoothing, power, by_waves

    ! Langmuir cells erase the current's shear and live on the drift's, which stands in for it.
    by_waves = 0.0_wp
    if (scheme%entrainment == sea_entrainment) then
      by_waves = min(surface_layer_drift(forcing, depth), strongest_drift*forcing%u_star)**2
    end if
    shear = least_shear + by_waves
    if (squared_frequency <= 0.0_wp) return
    frequency = sqrt(squared_frequency)
    flux = absorbed_buoyancy_flux(scheme, forcing, depth)
    speed = scalar_scale(forcing%u_star, flux, merge(surface_share*depth, depth, flux < 0.0_wp))
    smoothing = 1.6_wp  ! C_v
    if (scheme%entrainment == li2017) smoothing = max(1.7_wp, 2.1_wp - 200.0_wp*frequency)
    if (scheme%entrainment == li2017 .and. flux < 0.0_wp .and. speed > 0.0_wp) then
      ! Li and Fox-Kemper (2017): convection, shear and Langmuir turbulence each entrain.
      power = -0.15_wp*flux*depth + forcing%u_star**2 &
              *(0.17_wp*forcing%u_star + 0.083_wp*surface_layer_drift(forcing, depth))
      speed = sqrt(power/speed)
    else
      speed = shear_constant*speed
    end if
    shear = max(smoothing*frequency*depth*speed/scheme%settings%critical_richardson, least_shear)
    shear = shear + by_waves
  end function unresolved_shear

  !> Downward buoyancy flux at the base of the boundary layer, for oilmix's own entrainments
  !> [m2 s-3]. The form is that of Li and Fox-Kemper (2017), whose constants are 0.15, 0.17 and
  !> 0.083; these are fitted to their simulations, under yang2015 mixing and under `sea`. Mixing
  !> surface heat through the layer comes out of the same energy.
  pure function entrainment_flux(scheme, forcing, buoyancy_flux, depth) result(flux)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: buoyancy_flux  !< Taken up by the boundary layer [m2 s-3]
    real(wp), intent(in) :: depth          !< Of the boundary layer [m]
    real(wp) :: flux

    real(wp), parameter :: of_calibrated(3) = [0.20_wp, 0.21_wp, 0.127_wp]
    real(wp), parameter :: of_sea(3) = [0.20_wp, 0.127_wp, 0.134_wp]
    real(wp) :: constants(3)

    constants = merge(of_sea, of_calibrated, scheme%entrainment == sea_entrainment)
    associate (by_convection => constants(1), by_shear => constants(2), by_waves => constants(3))
      flux = forcing%u_star**2/depth &
             *(by_shear*forcing%u_star + by_waves*surface_layer_drift(forcing, depth))
      flux = max(flux - merge(by_convection, 1.0_wp, buoyancy_flux < 0.0_wp)*buoyancy_flux, 0.0_wp)
    end associate
  end function entrainment_flux

  !> The diffusivities that carry a downward flux through the interface above the front and the one
  !> below it [m2 s-1]. The lower takes over as the layer between them becomes mixed water.
  pure function carry_entrainment(fluxes, gradients, greatest) result(mixing)
    real(wp), intent(in) :: fluxes(2)     !< At the upper interface, and at the front [m2 s-3]
    real(wp), intent(in) :: gradients(2)  !< N**2 across the two interfaces [s-2]
    real(wp), intent(in) :: greatest      !< [m2 s-1]
    real(wp) :: mixing(2)

    real(wp) :: carried(2)

    carried(1) = max(fluxes(1), 0.0_wp)
    carried(2) = min(max(2.0_wp*carried(1) - greatest*max(gradients(1), 0.0_wp), 0.0_wp), &
                     carried(1), fluxes(2))
    mixing = min(carried/max(gradients, 1.0e-30_wp), greatest)
  end function carry_entrainment

  !> The surface buoyancy flux less the sunlight that passes through `depth` [m2 s-3].
  pure function absorbed_buoyancy_flux(scheme, forcing, depth) result(flux)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: depth  !< [m]
    real(wp) :: flux

    flux = forcing%buoyancy_flux
    if (abs(forcing%solar_buoyancy_flux) > 0.0_wp) then
      flux = flux - forcing%solar_buoyancy_flux*transmitted_light(scheme%water_type, depth)
    end if
  end function absorbed_buoyancy_flux
end module oilmix_boundary_layer
