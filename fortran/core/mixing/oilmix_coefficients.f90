!> Viscosity and diffusivity at a column's interfaces: the boundary layers and the interior.
module oilmix_coefficients
  use oilmix_boundary_layer, only: carry_entrainment, entrainment_flux, find_boundary_layer
  use oilmix_checks, only: is_set
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp, von_karman
  use oilmix_k_profile, only: k_profile, bottom_mixing, new_profile, profile_along, profile_at
  use oilmix_kpp_scheme, only: kpp_scheme, calibrated, sea_entrainment
  use oilmix_langmuir, only: lagrangian_factors
  implicit none
  private

  public :: column_mixing, lagrangian_mixing

contains

  !> KPP at the interfaces of layers that all hold water. Without buoyancy and velocity the
  !> forcing must give the boundary-layer depth, and the interior has only its background.
  pure subroutine column_mixing(scheme, forcing, layers, thickness, profile, depths, viscosity, &
                                diffusivity, oil_diffusivity, nonlocal_shape, buoyancy, u, v)
    type(kpp_scheme), intent(in) :: scheme
    type(oilmix_forcing), intent(in) :: forcing
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)  !< [m]
    type(k_profile), intent(out) :: profile
    real(wp), intent(out) :: depths(0:layers)  !< Of the interfaces, down to the first under h [m]
    real(wp), dimension(0:layers), intent(out) :: viscosity, diffusivity, oil_diffusivity
    real(wp), intent(out) :: nonlocal_shape(0:layers)  !< [1]
    real(wp), dimension(layers), intent(in), optional :: buoyancy, u, v

    real(wp) :: depth, front, heat, top, centre
    real(wp) :: background_viscosity, background_diffusivity
    integer :: k, inside, unstable

    depth = forcing%boundary_layer_depth
    front = 0.0_wp
    if (.not. is_set(depth)) then
      call find_boundary_layer(scheme, forcing, layers, thickness, buoyancy, u, v, depth, front)
    end if
    profile = new_profile(scheme, forcing, depth, thickness)
    background_viscosity = scheme%settings%background_viscosity
    background_diffusivity = scheme%settings%background_diffusivity

    depths(0) = 0.0_wp
    do k = 1, layers
      depths(k) = depths(k - 1) + thickness(k)
      if (depths(k) >= depth) exit
    end do
    inside = k - 1  ! The last interface above h
    top = depths(inside)
    call profile_along(profile, inside + 1, depths, viscosity, diffusivity, nonlocal_shape)
    oil_diffusivity(0) = diffusivity(0)
    do k = 1, inside
      viscosity(k) = max(viscosity(k), background_viscosity)
      oil_diffusivity(k) = max(diffusivity(k)*profile%waves%oil_share, background_diffusivity)
      diffusivity(k) = max(diffusivity(k), background_diffusivity)
    end do
    do k = inside + 1, layers
      viscosity(k) = background_viscosity
      diffusivity(k) = background_diffusivity
      oil_diffusivity(k) = background_diffusivity
      nonlocal_shape(k) = 0.0_wp
    end do

    if (present(buoyancy) .and. scheme%settings%interior_mixing) then
      unstable = 0  ! Few interfaces are, and counting them vectorises
      do k = inside + 1, layers - 1
        if (stability(k) < critical(k)) unstable = unstable + 1
      end do
      do k = inside + 1, layers - 1
        if (unstable == 0) exit
        if (stability(k) >= critical(k)) cycle
        unstable = unstable - 1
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
  pure subroutine lagrangian_mixing(profile, layers, depths, viscosity, lagrangian_viscosity)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: depths(0:layers)                 !< From `column_mixing` [m]
    real(wp), intent(in) :: viscosity(0:layers)              !< [m2 s-1]
    real(wp), intent(out) :: lagrangian_viscosity(0:layers)  !< [m2 s-1]

    integer :: inside

    inside = 0
    if (max(profile%waves%coefficient, profile%waves%drift_share) > 0.0_wp) then
      do inside = 0, layers - 1
        if (depths(inside + 1) >= profile%depth) exit
      end do
    end if
    call lagrangian_factors(profile%waves, inside, depths(1:), lagrangian_viscosity(1:))
    lagrangian_viscosity(0) = viscosity(0)
    lagrangian_viscosity(1:inside) = viscosity(1:inside)/lagrangian_viscosity(1:inside)
    lagrangian_viscosity(inside + 1:) = viscosity(inside + 1:)
  end subroutine lagrangian_mixing
end module oilmix_coefficients
