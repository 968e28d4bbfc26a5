!> Viscosity and diffusivity: the K profile, the bottom layer and the interior.
module oilmix_coefficients
  use oilmix_boundary_layer, only: absorbed_buoyancy_flux, carry_entrainment, entrainment_flux, &
                                   find_boundary_layer
  use oilmix_checks, only: is_set
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp, von_karman
  use oilmix_kpp_scheme, only: kpp_scheme, calibrated, liu, sea_entrainment
  use oilmix_langmuir, only: langmuir_effects, wave_effects, lagrangian_factor
  use oilmix_velocity_scales, only: momentum_scale, scalar_scale, scalar_slope, surface_share
  implicit none
  private

  public :: new_profile, profile_at, oil_profile_at, column_mixing, lagrangian_mixing

  !> C_s, which turns the shape function into the non-local flux (Large et al. 1994, eq. 20).
  real(wp), parameter :: nonlocal_constant = 10.0_wp*von_karman &
                         *(scalar_slope*von_karman*surface_share)**(1.0_wp/3.0_wp)

  !> The surface and bottom boundary layers of one column, as functions of depth.
  type, public :: k_profile
    real(wp) :: depth = 0.0_wp           !< h [m]
    real(wp) :: inverse_depth = 0.0_wp   !< [m-1]
    real(wp) :: turbulent_depth = 0.0_wp !< h, or the whole column where h is unknown [m]
    real(wp) :: u_star = 0.0_wp          !< [m s-1]
    real(wp) :: buoyancy_flux = 0.0_wp   !< Taken up above h [m2 s-3]
    type(langmuir_effects) :: waves = langmuir_effects()
    real(wp) :: uniform_below = 0.0_wp   !< The scales are constant under this depth [m]
    real(wp) :: momentum_speed = 0.0_wp  !< Those constants, unenhanced [m s-1]
    real(wp) :: scalar_speed = 0.0_wp
    real(wp) :: nonlocal = 0.0_wp        !< C_s, or 0 under heating [1]
    real(wp) :: offset = 0.0_wp          !< z0 where the scheme itself has one [m]
    real(wp) :: surface_roughness = 0.0_wp, bed_roughness = 0.0_wp  !< [m]
    real(wp) :: background = 0.0_wp      !< Diffusivity [m2 s-1]
    real(wp) :: water_depth = 0.0_wp     !< [m]; set only with a bottom layer
    real(wp) :: bed_u_star = 0.0_wp      !< [m s-1]
    real(wp) :: bed_height = 0.0_wp      !< Of the bottom layer [m]
  end type k_profile

contains

  pure function new_profile(scheme, forcing, depth, thickness) result(profile)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: depth         !< Of the boundary layer; 0 for none [m]
    real(wp), intent(in) :: thickness(:)  !< [m]
    type(k_profile) :: profile

    profile%depth = depth
    profile%turbulent_depth = depth
    profile%inverse_depth = 1.0_wp/max(depth, 1.0e-30_wp)
    profile%u_star = forcing%u_star
    profile%buoyancy_flux = absorbed_buoyancy_flux(scheme, forcing, depth)
    profile%waves = wave_effects(scheme, forcing, profile%buoyancy_flux, depth)
    profile%surface_roughness = scheme%settings%surface_roughness
    profile%bed_roughness = scheme%settings%bed_roughness
    profile%background = scheme%settings%background_diffusivity
    if (scheme%mixing == liu) then  ! Liu et al., eq. 9
      profile%offset = profile%surface_roughness
      profile%momentum_speed = von_karman*forcing%u_star/0.9_wp
      profile%scalar_speed = profile%momentum_speed
    else if (profile%buoyancy_flux <= 0.0_wp) then
      profile%uniform_below = surface_share*depth
      profile%momentum_speed = momentum_scale(profile%waves%u_star, profile%buoyancy_flux, &
                                              profile%uniform_below)
      profile%scalar_speed = scalar_scale(profile%waves%u_star, profile%buoyancy_flux, &
                                          profile%uniform_below)
      profile%nonlocal = nonlocal_constant
    else
      profile%uniform_below = huge(depth)
    end if
    if (forcing%bottom_stress > 0.0_wp) then
      profile%water_depth = sum(thickness)
      profile%bed_u_star = sqrt(forcing%bottom_stress/scheme%water_density)
      profile%bed_height = min(profile%water_depth, &
                               profile%bed_u_star*scheme%settings%bottom_layer_time)
    end if
  end function new_profile

  !> The surface boundary layer's coefficients at one depth (Yang et al. 2015, eqs 23-25, 48).
  elemental subroutine profile_at(profile, depth, viscosity, diffusivity, nonlocal_shape)
    type(k_profile), intent(in) :: profile
    real(wp), intent(in) :: depth                    !< [m]
    real(wp), intent(out) :: viscosity, diffusivity  !< [m2 s-1]
    real(wp), intent(out) :: nonlocal_shape          !< Multiplies the surface flux [1]

    real(wp) :: length

    length = (depth + profile%offset)*(max(profile%depth - depth, 0.0_wp)*profile%inverse_depth)**2
    nonlocal_shape = profile%nonlocal*length*profile%inverse_depth
    length = length*profile%waves%enhancement
    if (depth >= profile%uniform_below) then
      viscosity = length*profile%momentum_speed
      diffusivity = length*profile%scalar_speed
    else
      diffusivity = length*scalar_scale(profile%waves%u_star, profile%buoyancy_flux, depth)
      viscosity = diffusivity
      if (profile%buoyancy_flux < 0.0_wp) then
        viscosity = length*momentum_scale(profile%waves%u_star, profile%buoyancy_flux, depth)
      end if
    end if
  end subroutine profile_at

  !> Oil diffusivity of both boundary layers at one depth [m2 s-1].
  pure subroutine oil_profile_at(profile, depth, smooth, rough)
    type(k_profile), intent(in) :: profile
    real(wp), intent(in) :: depth    !< [m]
    real(wp), intent(out) :: smooth  !< As `column_mixing` has it
    real(wp), intent(out) :: rough   !< Kept positive at the surface by z0, as in Liu et al., eq. 9

    real(wp) :: speed, bottom

    speed = 0.0_wp
    if (depth < profile%depth) then
      speed = profile%scalar_speed
      if (depth < profile%uniform_below) then
        speed = scalar_scale(profile%waves%u_star, profile%buoyancy_flux, depth)
      end if
      speed = speed*profile%waves%enhancement*profile%waves%oil_share &
              *(1.0_wp - depth*profile%inverse_depth)**2
    end if
    bottom = bottom_mixing(profile, depth)
    smooth = max(speed*(depth + profile%offset), bottom)
    rough = max(speed*(depth + profile%surface_roughness), bottom)
  end subroutine oil_profile_at

  !> The parabolic K of a bottom boundary layer, which gives the Rouse profile [m2 s-1].
  pure function bottom_mixing(profile, depth) result(diffusivity)
    type(k_profile), intent(in) :: profile
    real(wp), intent(in) :: depth  !< [m]
    real(wp) :: diffusivity

    real(wp) :: height

    diffusivity = 0.0_wp
    height = max(profile%water_depth - depth, 0.0_wp)
    if (height >= profile%bed_height) return
    diffusivity = von_karman*profile%bed_u_star*(height + profile%bed_roughness) &
                  *(profile%bed_height - height)/(profile%bed_height + profile%bed_roughness)
  end function bottom_mixing

  !> KPP at the interfaces of layers that all hold water. Without buoyancy and velocity the
  !> forcing must give the boundary-layer depth, and the interior has only its background.
  pure subroutine column_mixing(scheme, forcing, layers, thickness, profile, viscosity, &
                                diffusivity, oil_diffusivity, nonlocal_shape, buoyancy, u, v)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)  !< [m]
    type(k_profile), intent(out) :: profile
    real(wp), dimension(0:layers), intent(out) :: viscosity, diffusivity, oil_diffusivity
    real(wp), intent(out) :: nonlocal_shape(0:layers)  !< [1]
    real(wp), dimension(layers), intent(in), optional :: buoyancy, u, v

    real(wp) :: depth, front, momentum, heat, top, centre
    real(wp) :: background_viscosity, background_diffusivity
    integer :: k, inside

    depth = forcing%boundary_layer_depth
    front = 0.0_wp
    if (.not. is_set(depth)) then
      call find_boundary_layer(scheme, forcing, layers, thickness, buoyancy, u, v, depth, front)
    end if
    profile = new_profile(scheme, forcing, depth, thickness)
    background_viscosity = scheme%settings%background_viscosity
    background_diffusivity = scheme%settings%background_diffusivity

    call profile_at(profile, 0.0_wp, viscosity(0), diffusivity(0), nonlocal_shape(0))
    oil_diffusivity(0) = diffusivity(0)
    top = 0.0_wp  ! Ends as the depth of interface `inside`, the last above h
    do k = 1, layers
      if (top + thickness(k) >= depth) exit
      top = top + thickness(k)
      call profile_at(profile, top, momentum, heat, nonlocal_shape(k))
      viscosity(k) = max(momentum, background_viscosity)
      diffusivity(k) = max(heat, background_diffusivity)
      oil_diffusivity(k) = max(heat*profile%waves%oil_share, background_diffusivity)
    end do
    inside = k - 1
    do k = inside + 1, layers
      viscosity(k) = background_viscosity
      diffusivity(k) = background_diffusivity
      oil_diffusivity(k) = background_diffusivity
      nonlocal_shape(k) = 0.0_wp
    end do

    if (present(buoyancy) .and. scheme%settings%interior_mixing) then
      do k = inside + 1, layers - 1
        if (stability(k) >= critical(k)) cycle
        heat = shear_mixing(k)
        viscosity(k) = viscosity(k) + heat
        diffusivity(k) = diffusivity(k) + heat
        oil_diffusivity(k) = oil_diffusivity(k) + heat
      end do
    end if
    if (front > 0.0_wp .and. inside >= 1) then
      call entrain_at_front(viscosity, diffusivity, oil_diffusivity)
    else if (present(buoyancy) .and. inside < layers) then
      k = inside + 1  ! The interface between the centres on either side of h
      centre = top + 0.5_wp*thickness(k)
      if (depth < centre) then
        k = inside
        if (k > 0) centre = top - 0.5_wp*thickness(k)
      end if
      if (k >= 1 .and. k < layers .and. &
          any(scheme%entrainment == [calibrated, sea_entrainment])) then
        heat = min(entrainment_flux(scheme, forcing, profile%buoyancy_flux, depth) &
                   /max(gradient(k), 1.0e-30_wp), greatest_mixing())
        viscosity(k) = max(viscosity(k), heat)
        diffusivity(k) = max(diffusivity(k), heat)
        oil_diffusivity(k) = max(oil_diffusivity(k), heat)
      else if (k >= 1 .and. k < layers .and. scheme%settings%enhanced_diffusion) then
        call enhance(k, viscosity, diffusivity, oil_diffusivity, nonlocal_shape)
      end if
    end if

    top = profile%water_depth
    do k = layers, 1, -1
      heat = bottom_mixing(profile, top)
      if (heat <= 0.0_wp) exit
      viscosity(k) = max(viscosity(k), heat)
      diffusivity(k) = max(diffusivity(k), heat)
      oil_diffusivity(k) = max(oil_diffusivity(k), heat)
      top = top - thickness(k)
    end do

  contains

    !> Shear instability under layer i (Large et al. 1994, eq. 28) [m2 s-1].
    pure function shear_mixing(i) result(mixing)
      integer, intent(in) :: i
      real(wp) :: mixing

      mixing = 0.0_wp
      if (stability(i) < critical(i)) mixing = 5.0e-3_wp*(1.0_wp - (max(stability(i), 0.0_wp) &
                                                          /max(critical(i), tiny(mixing)))**2)**3
    end function shear_mixing

    !> Over `critical`, the gradient Richardson number over its limit of 0.7 [m2 s-2].
    pure real(wp) function stability(i)
      integer, intent(in) :: i

      stability = (buoyancy(i) - buoyancy(i + 1))*(thickness(i) + thickness(i + 1))
    end function stability

    pure real(wp) function critical(i)
      integer, intent(in) :: i

      critical = 2.0_wp*0.7_wp*((u(i) - u(i + 1))**2 + (v(i) - v(i + 1))**2)
    end function critical

    !> N**2 under layer i [s-2].
    pure real(wp) function gradient(i)
      integer, intent(in) :: i

      gradient = 2.0_wp*(buoyancy(i) - buoyancy(i + 1))/(thickness(i) + thickness(i + 1))
    end function gradient

    !> The peak of the profile, without its enhancement, bounds that of entrainment [m2 s-1].
    pure real(wp) function greatest_mixing()
      greatest_mixing = 4.0_wp/27.0_wp*depth*max(profile%scalar_speed, von_karman*forcing%u_star)
    end function greatest_mixing

    !> The difference across the interface above the front lies in the front, where the K profile
    !> is far weaker. So that interface takes the profile's K at the front, or the K that carries
    !> its share of the entrainment flux, whatever the layers' thickness. Oil has no such front.
    pure subroutine entrain_at_front(momentum_mixing, heat_mixing, oil_mixing)
      real(wp), dimension(0:layers), intent(inout) :: momentum_mixing, heat_mixing, oil_mixing

      real(wp) :: place, at_front(3), fluxes(2), carrying(2)
      integer :: i

      place = top
      do i = inside, 2, -1
        if (place <= front*(1.0_wp + 1.0e-12_wp)) exit
        place = place - thickness(i)
      end do
      place = min(place/front, 1.0_wp)
      ! The whole flux is linear in a mixed layer, and K carries what is not non-local.
      fluxes(2) = entrainment_flux(scheme, forcing, profile%buoyancy_flux, depth)
      fluxes(1) = place*fluxes(2) + (1.0_wp - place - nonlocal_shape(i))*profile%buoyancy_flux
      carrying = carry_entrainment(fluxes, [gradient(i), gradient(i + 1)], greatest_mixing())
      ! A storm's shear lies across the front, and so across this interface.
      if (scheme%settings%interior_mixing) carrying(1) = max(carrying(1), shear_mixing(i))
      call profile_at(profile, front, at_front(1), at_front(2), at_front(3))
      momentum_mixing(i) = max(at_front(1), carrying(1), background_viscosity)
      heat_mixing(i) = max(at_front(2), carrying(1), background_diffusivity)
      momentum_mixing(i + 1) = max(momentum_mixing(i + 1), carrying(2))
      heat_mixing(i + 1) = max(heat_mixing(i + 1), carrying(2))
      oil_mixing(i + 1) = max(oil_mixing(i + 1), carrying(2))
    end subroutine entrain_at_front

    !> Enhanced diffusion under layer i, which lets h deepen smoothly on a coarse grid
    !> (Large et al. 1994, appendix D).
    pure subroutine enhance(i, momentum_mixing, heat_mixing, oil_mixing, nonlocal)
      integer, intent(in) :: i
      real(wp), dimension(0:layers), intent(inout) :: momentum_mixing, heat_mixing, oil_mixing
      real(wp), intent(inout) :: nonlocal(0:layers)

      real(wp) :: place, above, below, interior, at_centre(3), before

      place = 2.0_wp*(depth - centre)/(thickness(i) + thickness(i + 1))
      above = place*(1.0_wp - place)**2
      below = place**3
      interior = 0.0_wp
      if (scheme%settings%interior_mixing) interior = shear_mixing(i)
      call profile_at(profile, centre, at_centre(1), at_centre(2), at_centre(3))
      before = heat_mixing(i)
      momentum_mixing(i) = max(background_viscosity, above*at_centre(1) + below*momentum_mixing(i) &
                               + (1.0_wp - place)*(interior + background_viscosity))
      interior = (1.0_wp - place)*(interior + background_diffusivity)
      heat_mixing(i) = max(background_diffusivity, above*at_centre(2) + below*before + interior)
      oil_mixing(i) = max(background_diffusivity, above*at_centre(2)*profile%waves%oil_share &
                          + below*oil_mixing(i) + interior)
      ! The non-local flux is K times a fixed gradient, so it follows K; never past the surface's.
      if (before > 0.0_wp) nonlocal(i) = min(nonlocal(i)*heat_mixing(i), before)/before
    end subroutine enhance
  end subroutine column_mixing

  !> K_L = K / L inside the boundary layer, K below it (Yang et al. 2015, eq. 50).
  pure subroutine lagrangian_mixing(profile, layers, thickness, viscosity, lagrangian_viscosity)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)                !< [m]
    real(wp), intent(in) :: viscosity(0:layers)              !< [m2 s-1]
    real(wp), intent(out) :: lagrangian_viscosity(0:layers)  !< [m2 s-1]

    real(wp) :: depth
    integer :: k

    lagrangian_viscosity = viscosity
    if (max(profile%waves%coefficient, profile%waves%drift_share) <= 0.0_wp) return
    depth = 0.0_wp
    do k = 1, layers
      depth = depth + thickness(k)
      if (depth >= profile%depth) exit
      lagrangian_viscosity(k) = viscosity(k)/lagrangian_factor(profile%waves, depth)
    end do
  end subroutine lagrangian_mixing
end module oilmix_coefficients
