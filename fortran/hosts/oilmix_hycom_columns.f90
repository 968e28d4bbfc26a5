!> HYCOM's units and conventions, one column at a time, for the module `oilmix_hycom`.
module oilmix_hycom_columns
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix, only: wp => oilmix_real, oilmix_forcing, oilmix_model, oilmix_stokes_from_wind, &
                    oilmix_wind_from_friction_velocity
  use oilmix_checks, only: is_set, within
  use oilmix_constants, only: unset
  implicit none
  private

  public :: oilmix_hycom_keep_mixed, read_column, read_column_waves, estimate_waves
  public :: deepest_interface, first_bottom_interface

  real(wp), parameter :: hycom_gravity = 9.806_wp               !< [m s-2]
  real(wp), parameter, public :: reference_density = 1000.0_wp  !< HYCOM's rhoref [kg m-3]
  real(wp), parameter, public :: one_metre = hycom_gravity*reference_density  !< Its onem [Pa]
  real(wp), parameter, public :: thin = 1.0e-3_wp  !< HYCOM counts such a layer as massless [m]
  real(wp), parameter :: tiny_vector = 1.0e-15_wp  !< A stress or drift with no direction

  !> The water that KPP reads, as (i, j, layer) with HYCOM's halos.
  !>
  !> Within the mixing, level n holds the step's heat and stress unmixed in layer 1. Level m alone
  !> will not do either: each chain of the leapfrog would set the other's mixing, and under heating
  !> the boundary layer would flip between deep and shallow at every step. Their mean is steady.
  type, public :: oilmix_hycom_mixed
    real(wp), allocatable, dimension(:, :, :) :: th3d, u, v
  end type oilmix_hycom_mixed

contains

  !> Takes the mean of the two time levels. Call it as a step begins, when both are mixed, and
  !> then fill one cell of the halos of `u` and `v`.
  pure subroutine oilmix_hycom_keep_mixed(mixed, nbdy, dp, th3d, u, v)
    type(oilmix_hycom_mixed), intent(inout) :: mixed
    integer, intent(in) :: nbdy
    real(wp), intent(in), dimension(1 - nbdy:, 1 - nbdy:, :, :) :: dp, th3d, u, v

    if (.not. allocated(mixed%u)) then
      allocate (mixed%u(1 - nbdy:ubound(dp, 1), 1 - nbdy:ubound(dp, 2), size(dp, 3)))
      allocate (mixed%v, mixed%th3d, mold=mixed%u)
    end if
    mixed%u(:, :, :) = 0.5_wp*(u(:, :, :, 1) + u(:, :, :, 2))
    mixed%v(:, :, :) = 0.5_wp*(v(:, :, :, 1) + v(:, :, :, 2))
    mixed%th3d(:, :, :) = mean_with_mass(dp(:, :, :, 1), dp(:, :, :, 2), th3d(:, :, :, 1), &
                                         th3d(:, :, :, 2))
  end subroutine oilmix_hycom_keep_mixed

  !> Unset where either level is massless: such a layer holds its target density, not the water's.
  elemental real(wp) function mean_with_mass(dp_1, dp_2, first, second) result(mean)
    real(wp), intent(in) :: dp_1, dp_2, first, second

    mean = unset
    if (has_mass(dp_1) .and. has_mass(dp_2)) mean = 0.5_wp*(first + second)
  end function mean_with_mass

  !> From the bits, so that the NaN of land raises no trap.
  elemental logical function has_mass(dp)
    real(wp), intent(in) :: dp  !< [Pa]

    has_mass = transfer(dp, 0_int64) > transfer(thin*one_metre, 0_int64)
  end function has_mass

  pure subroutine read_column(stretch, dp, th3d, u, v, wet, thickness, buoyancy, east, north, mean)
    real(wp), intent(in) :: stretch           !< [m Pa-1]
    real(wp), intent(in) :: dp(:), th3d(:)
    real(wp), intent(in) :: u(:, :), v(:, :)  !< (face, layer)
    integer, intent(out) :: wet               !< The last layer with mass
    real(wp), intent(out), dimension(:) :: thickness, buoyancy, east, north
    real(wp), intent(in) :: mean(:)           !< In place of th3d, where it is set

    integer :: k

    wet = 0
    do k = 1, size(thickness)
      thickness(k) = dp(k)*stretch
      if (within(thickness(k), -thin, thin)) then
        thickness(k) = max(thickness(k), 0.0_wp)  ! Round-off can leave dp < 0
        buoyancy(k) = 0.0_wp
        east(k) = 0.0_wp
        north(k) = 0.0_wp
      else
        wet = k
        buoyancy(k) = -hycom_gravity/reference_density*merge(mean(k), th3d(k), is_set(mean(k)))
        east(k) = 0.5_wp*(u(1, k) + u(2, k))
        north(k) = 0.5_wp*(v(1, k) + v(2, k))
      end if
    end do
  end subroutine read_column

  !> The surface drift along the stress, and the decay depth that gives the Stokes transport.
  pure subroutine read_column_waves(stress, drift, transport, forcing)
    real(wp), intent(in) :: stress(2), drift(2), transport(2)  !< [Pa], [m s-1], [m2 s-1]
    type(oilmix_forcing), intent(inout) :: forcing

    real(wp) :: decay

    forcing%stokes_surface = sum(drift*stress)/sqrt(sum(stress**2) + tiny_vector**2)
    decay = sum(transport*drift)/(sum(drift**2) + tiny_vector**2)
    ! Crossing seas can oppose the transport to the surface drift, or nearly cancel that drift.
    if (within(decay, -huge(decay), huge(decay))) decay = min(max(decay, 0.0_wp), 1.0e3_wp)
    forcing%stokes_decay_depth = decay
  end subroutine read_column_waves

  elemental subroutine estimate_waves(model, forcing)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(inout) :: forcing

    real(wp) :: wind_speed

    if (.not. within(forcing%u_star, 0.0_wp, 1.0_wp)) return  ! The core reports it
    wind_speed = oilmix_wind_from_friction_velocity(forcing%u_star, model%settings%water%density)
    call oilmix_stokes_from_wind(wind_speed, forcing%stokes_surface, forcing%stokes_decay_depth)
  end subroutine estimate_waves

  !> The last interface that a boundary layer mixes: with enhanced diffusion, that under the last
  !> centre within it. Interface k is the top of layer k.
  pure integer function deepest_interface(thickness, depth) result(k)
    real(wp), intent(in) :: thickness(:), depth  !< Of the wet layers, 0 where massless [m]

    real(wp) :: top

    top = 0.0_wp
    do k = 1, size(thickness) - 1
      if (thickness(k) > 0.0_wp .and. top + 0.5_wp*thickness(k) > depth) exit
      top = top + thickness(k)
    end do
  end function deepest_interface

  !> The first interface that is no higher than this above the bed.
  pure integer function first_bottom_interface(thickness, height) result(k)
    real(wp), intent(in) :: thickness(:), height  !< [m]

    real(wp) :: above

    above = 0.0_wp
    do k = size(thickness) + 1, 2, -1
      above = above + thickness(k - 1)
      if (.not. within(height, above, huge(above))) exit
    end do
  end function first_bottom_interface
end module oilmix_hycom_columns
