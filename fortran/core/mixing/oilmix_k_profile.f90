!> The surface and bottom boundary layers' mixing as functions of depth.
module oilmix_k_profile
  use oilmix_boundary_layer, only: absorbed_buoyancy_flux
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp, von_karman
  use oilmix_kpp_scheme, only: kpp_scheme, liu
  use oilmix_langmuir, only: langmuir_effects, wave_effects
  use oilmix_velocity_scales, only: momentum_scale, scalar_scale, scalar_slope, stable_scale, &
                                    surface_share
  implicit none
  private

  public :: new_profile, profile_at, profile_along, oil_profile_along, bottom_mixing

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

  !> The surface boundary layer's coefficients (Yang et al. 2015, eqs 23-25, 48).
  pure subroutine profile_along(profile, points, depths, viscosity, diffusivity, nonlocal_shape)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: points
    real(wp), intent(in) :: depths(points)                            !< In rising order [m]
    real(wp), intent(out) :: viscosity(points), diffusivity(points)   !< [m2 s-1]
    real(wp), intent(out) :: nonlocal_shape(points)  !< Multiplies the surface flux [1]

    real(wp) :: length
    integer :: i

    call scalar_speeds(profile, points, depths, diffusivity)
    if (profile%buoyancy_flux >= 0.0_wp) then
      viscosity = diffusivity
    else
      viscosity = profile%momentum_speed
      do i = 1, points
        if (depths(i) >= profile%uniform_below) exit
        viscosity(i) = momentum_scale(profile%waves%u_star, profile%buoyancy_flux, depths(i))
      end do
    end if
    do i = 1, points
      length = (depths(i) + profile%offset) &
               *(max(profile%depth - depths(i), 0.0_wp)*profile%inverse_depth)**2
      nonlocal_shape(i) = profile%nonlocal*length*profile%inverse_depth
      length = length*profile%waves%enhancement
      viscosity(i) = length*viscosity(i)
      diffusivity(i) = length*diffusivity(i)
    end do
  end subroutine profile_along

  !> The same at one depth.
  pure subroutine profile_at(profile, depth, viscosity, diffusivity, nonlocal_shape)
    type(k_profile), intent(in) :: profile
    real(wp), intent(in) :: depth
    real(wp), intent(out) :: viscosity, diffusivity, nonlocal_shape

    real(wp), dimension(1) :: momentum, heat, nonlocal

    call profile_along(profile, 1, [depth], momentum, heat, nonlocal)
    viscosity = momentum(1)
    diffusivity = heat(1)
    nonlocal_shape = nonlocal(1)
  end subroutine profile_at

  !> Oil diffusivity of both boundary layers [m2 s-1].
  pure subroutine oil_profile_along(profile, points, depths, smooth, rough)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: points
    real(wp), intent(in) :: depths(points)   !< In rising order [m]
    real(wp), intent(out) :: smooth(points)  !< As `column_mixing` has it
    real(wp), intent(out) :: rough(points)   !< Positive at the surface by z0 (Liu et al., eq. 9)

    real(wp) :: speed, bottom
    integer :: i, inside

    inside = count(depths < profile%depth)
    call scalar_speeds(profile, inside, depths, smooth)
    do i = 1, inside
      speed = smooth(i)*profile%waves%enhancement*profile%waves%oil_share &
              *(1.0_wp - depths(i)*profile%inverse_depth)**2
      smooth(i) = speed*(depths(i) + profile%offset)
      rough(i) = speed*(depths(i) + profile%surface_roughness)
    end do
    smooth(inside + 1:) = 0.0_wp
    rough(inside + 1:) = 0.0_wp
    do i = points, 1, -1
      bottom = bottom_mixing(profile, depths(i))
      if (bottom <= 0.0_wp) exit
      smooth(i) = max(smooth(i), bottom)
      rough(i) = max(rough(i), bottom)
    end do
  end subroutine oil_profile_along

  !> The velocity scale of scalars, unenhanced [m s-1].
  pure subroutine scalar_speeds(profile, points, depths, speeds)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: points
    real(wp), intent(in) :: depths(points)  !< In rising order [m]
    real(wp), intent(out) :: speeds(points)

    integer :: i

    if (profile%uniform_below >= huge(1.0_wp)) then
      speeds = stable_scale(profile%waves%u_star, profile%buoyancy_flux, depths)
      return
    end if
    speeds = profile%scalar_speed
    do i = 1, points
      if (depths(i) >= profile%uniform_below) exit
      speeds(i) = scalar_scale(profile%waves%u_star, profile%buoyancy_flux, depths(i))
    end do
  end subroutine scalar_speeds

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
end module oilmix_k_profile
