!> HYCOM's units and conventions, one column at a time, for the module `oilmix_hycom`.
module oilmix_hycom_columns
  use oilmix, only: wp => oilmix_real, oilmix_forcing, oilmix_model, oilmix_stokes_from_wind, &
                    oilmix_wind_from_friction_velocity
  use oilmix_checks, only: within
  implicit none
  private

  public :: read_column, read_column_waves, estimate_waves, deepest_interface, first_bottom_interface

  real(wp), parameter :: hycom_gravity = 9.806_wp               !< [m s-2]
  real(wp), parameter, public :: reference_density = 1000.0_wp  !< HYCOM's rhoref [kg m-3]
  real(wp), parameter, public :: one_metre = hycom_gravity*reference_density  !< Its onem [Pa]
  real(wp), parameter, public :: thin = 1.0e-3_wp  !< HYCOM counts such a layer as massless [m]
  real(wp), parameter :: tiny_vector = 1.0e-15_wp  !< A stress or drift with no direction

contains

  !> The thickness is that of level n. The water is that of level m, wherever the layer has mass
  !> there: a massless layer holds its target density, far from that of the water around it.
  pure subroutine read_column(n, m, stretch, dp, th3d, u, v, wet, thickness, buoyancy, east, north)
    integer, intent(in) :: n, m
    real(wp), intent(in) :: stretch                 !< [m Pa-1]
    real(wp), intent(in) :: dp(:, :), th3d(:, :)    !< (layer, time level)
    real(wp), intent(in) :: u(:, :, :), v(:, :, :)  !< (face, layer, time level)
    integer, intent(out) :: wet                     !< The last layer with mass
    real(wp), intent(out), dimension(:) :: thickness, buoyancy, east, north

    integer :: k, level

    wet = 0
    do k = 1, size(thickness)
      thickness(k) = dp(k, n)*stretch
      if (within(thickness(k), -thin, thin)) then
        thickness(k) = max(thickness(k), 0.0_wp)  ! Round-off can leave dp < 0
        buoyancy(k) = 0.0_wp
        east(k) = 0.0_wp
        north(k) = 0.0_wp
      else
        wet = k
        level = merge(m, n, within(dp(k, m), thin*one_metre, huge(thin)))
        buoyancy(k) = -hycom_gravity/reference_density*th3d(k, level)
        east(k) = 0.5_wp*(u(1, k, level) + u(2, k, level))
        north(k) = 0.5_wp*(v(1, k, level) + v(2, k, level))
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
