!> Turbulent velocity scales kappa u* / phi of Large et al. (1994), regular at u* = 0
!> (Yang et al. 2015, eqs 26-32).
module oilmix_velocity_scales
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_constants, only: wp, von_karman
  implicit none
  private

  public :: momentum_scale, scalar_scale, stable_scale, cube_root

  !> Share of the boundary layer that is surface layer, epsilon [1].
  real(wp), parameter, public :: surface_share = 0.1_wp

  ! Eqs 31-32, from the continuity of phi and of its slope at zeta = -0.2 and -1.
  real(wp), parameter :: momentum_limit = 0.2_wp
  real(wp), parameter :: momentum_slope = 12.0_wp/(1.0_wp + 16.0_wp*momentum_limit)**0.25_wp
  real(wp), parameter :: momentum_offset = (1.0_wp + 16.0_wp*momentum_limit)**0.75_wp &
                         - momentum_slope*momentum_limit
  real(wp), parameter, public :: scalar_slope = 24.0_wp*sqrt(17.0_wp)
  real(wp), parameter :: scalar_offset = 17.0_wp*sqrt(17.0_wp) - scalar_slope

  !> Added to u*^3, so that a dead calm divides by nothing [m3 s-3].
  real(wp), parameter, public :: least_cube = 1.0e-100_wp

contains

  !> For momentum [m s-1]. Under convection the caller caps the depth at the surface layer's.
  elemental function momentum_scale(u_star, buoyancy_flux, depth) result(speed)
    real(wp), intent(in) :: u_star         !< [m s-1]
    real(wp), intent(in) :: buoyancy_flux  !< [m2 s-3]
    real(wp), intent(in) :: depth          !< [m]
    real(wp) :: speed

    real(wp) :: cube, convection

    cube = u_star**3 + least_cube
    convection = -von_karman*buoyancy_flux*depth
    if (convection <= 0.0_wp) then
      speed = stable_scale(u_star, buoyancy_flux, depth)
    else if (convection <= momentum_limit*cube) then
      speed = von_karman*u_star*sqrt(sqrt(1.0_wp + 16.0_wp*convection/cube))
    else
      speed = von_karman*cube_root(momentum_offset*cube + momentum_slope*convection)
    end if
  end function momentum_scale

  !> The same for scalars [m s-1].
  elemental function scalar_scale(u_star, buoyancy_flux, depth) result(speed)
    real(wp), intent(in) :: u_star, buoyancy_flux, depth
    real(wp) :: speed

    real(wp) :: cube, convection

    cube = u_star**3 + least_cube
    convection = -von_karman*buoyancy_flux*depth
    if (convection <= 0.0_wp) then
      speed = stable_scale(u_star, buoyancy_flux, depth)
    else if (convection <= cube) then
      speed = von_karman*u_star*sqrt(1.0_wp + 16.0_wp*convection/cube)
    else
      speed = von_karman*cube_root(scalar_offset*cube + scalar_slope*convection)
    end if
  end function scalar_scale

  !> Both scales where the surface is not cooled [m s-1].
  elemental function stable_scale(u_star, buoyancy_flux, depth) result(speed)
    real(wp), intent(in) :: u_star, buoyancy_flux, depth
    real(wp) :: speed

    real(wp) :: cube

    cube = u_star**3 + least_cube
    speed = von_karman*u_star*cube/(cube + 5.0_wp*(von_karman*buoyancy_flux*depth))
  end function stable_scale

  !> For 1e-102 < value < 1e100, to 1e-15. A third of the exponent is within 4 %; two steps of
  !> a fifth-order iteration finish it in less time than a general power takes.
  elemental function cube_root(value) result(root)
    real(wp), intent(in) :: value
    real(wp) :: root

    integer(int64), parameter :: exponent_bias = 715094163_int64*2_int64**32
    real(wp) :: cube
    integer :: iteration

    root = transfer(transfer(value, 0_int64)/3 + exponent_bias, root)
    do iteration = 1, 2
      cube = root**3  ! The [2/2] Pade approximant of (value / cube)**(1/3) follows
      root = root*(14.0_wp*value**2 + cube*(35.0_wp*value + 5.0_wp*cube)) &
             /(5.0_wp*value**2 + cube*(35.0_wp*value + 14.0_wp*cube))
    end do
  end function cube_root
end module oilmix_velocity_scales
