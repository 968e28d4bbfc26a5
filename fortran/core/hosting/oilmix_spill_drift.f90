!> Carries a spill across a host's grid where the host cannot: the slick, and the Stokes drift.
module oilmix_spill_drift
  use oilmix_advection, only: negligible, oilmix_advect
  use oilmix_checks, only: require, require_size, status_bad_argument, status_ok, within
  use oilmix_column_drift, only: mean_fading
  use oilmix_constants, only: wp
  use oilmix_ranges, only: allows, friction_velocities
  use oilmix_spill_state, only: oilmix_spill, check_level
  use oilmix_state_layout, only: slick_cover, slick_treated
  use oilmix_tiles, only: oilmix_tile
  use oilmix_wind_waves, only: stokes_from_wind, wind_from_friction_velocity
  implicit none
  private

  public :: oilmix_move_slick, oilmix_move_droplets

contains

  !> Moves the slick with the current, the Stokes drift and the wind. Every array is shaped as the
  !> tile's, and vectors lie along i and j. All processes call it together.
  subroutine oilmix_move_slick(spill, level, time_step, u, v, u_star, stress_x, stress_y, status, &
                               message, stokes_x, stokes_y)
    type(oilmix_spill), intent(inout) :: spill
    integer, intent(in) :: level
    real(wp), intent(in) :: time_step         !< [s]
    real(wp), intent(in) :: u(:, :), v(:, :)  !< The top layer's Eulerian current, on faces [m s-1]
    real(wp), intent(in) :: u_star(:, :)      !< At centres, as are the rest [m s-1]
    real(wp), intent(in) :: stress_x(:, :), stress_y(:, :)  !< Only its direction counts
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    !> At the surface; without them it is estimated from the wind [m s-1].
    real(wp), intent(in), optional :: stokes_x(:, :), stokes_y(:, :)

    real(wp), allocatable :: drift(:, :, :), waves(:, :, :)
    integer :: field

    message = ""
    status = status_bad_argument
    call check_wind(spill, level, u_star, stress_x, stress_y, message)
    call require_size(message, "u", shape(u), shape(u_star))
    call require_size(message, "v", shape(v), shape(u_star))
    call require(message, present(stokes_x) .eqv. present(stokes_y), &
                 "stokes_x and stokes_y must be given together")
    if (present(stokes_x)) call require_size(message, "stokes_x", shape(stokes_x), shape(u))
    if (present(stokes_y)) call require_size(message, "stokes_y", shape(stokes_y), shape(u))
    if (message /= "") return
    status = status_ok
    if (spill%model%layout%slick_fields == 0) return
    call find_wind_drift(spill, lbound(spill%tile%x), u_star, stress_x, stress_y, drift, waves)
    if (present(stokes_x)) then
      waves(:, :, 1) = merge(stokes_x, 0.0_wp, within(stokes_x, -10.0_wp, 10.0_wp))
      waves(:, :, 2) = merge(stokes_y, 0.0_wp, within(stokes_y, -10.0_wp, 10.0_wp))
    end if
    drift = drift + waves(:, :, :2)
    call onto_faces(spill%tile, drift)
    where (spill%tile%open_u) drift(:, :, 1) = drift(:, :, 1) + u
    where (spill%tile%open_v) drift(:, :, 2) = drift(:, :, 2) + v
    associate (moving => spill%model%layout%drifting_fields)
      call oilmix_advect(spill%tile, time_step, drift(:, :, 1), drift(:, :, 2), &
                         [(field <= slick_treated, field=1, moving)], &
                         spill%slick(:, :, :moving, level), status, message)
    end associate
    ! Where the flow converges on a full cell, the film thickens.
    spill%slick(:, :, slick_cover, level) = min(spill%slick(:, :, slick_cover, level), 1.0_wp)
  end subroutine oilmix_move_slick

  !> Moves the oil in the water with the wind's Stokes drift, as a mean over each layer. It is for
  !> a host whose own currents hold none. All processes call it together.
  subroutine oilmix_move_droplets(spill, time_step, u_star, stress_x, stress_y, from_bottom, &
                                  thickness, tracers, masses, status, message)
    type(oilmix_spill), intent(in) :: spill
    real(wp), intent(in) :: time_step  !< [s]
    real(wp), intent(in) :: u_star(:, :), stress_x(:, :), stress_y(:, :)  !< As for the slick
    logical, intent(in) :: from_bottom
    real(wp), intent(in) :: thickness(:, :, :)     !< (i, j, layer) [m]
    real(wp), intent(in) :: tracers(:, :, :, :)    !< (i, j, layer, class) [kg m-3]
    real(wp), intent(inout) :: masses(:, :, :, :)  !< Likewise; the change is added [kg m-2]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    real(wp), parameter :: slowest = 1.0e-4_wp  ! Layers that all drift less stay put [m s-1]
    real(wp), allocatable :: drift(:, :, :), waves(:, :, :), fields(:, :, :), top(:, :)
    real(wp) :: greatest(2)  ! Of a layer's drift and its amounts, negated
    integer :: layer, k

    message = ""
    status = status_bad_argument
    call check_wind(spill, 1, u_star, stress_x, stress_y, message)
    call require_size(message, "thickness", shape(thickness), [shape(u_star), size(thickness, 3)])
    call require_size(message, "tracers", shape(tracers), [shape(thickness), spill%model%classes])
    call require_size(message, "masses", shape(masses), shape(tracers))
    if (message /= "") return
    status = status_ok
    call find_wind_drift(spill, lbound(spill%tile%x), u_star, stress_x, stress_y, drift, waves)
    allocate (fields(size(u_star, 1), size(u_star, 2), spill%model%classes), source=0.0_wp)
    allocate (top(size(u_star, 1), size(u_star, 2)), source=0.0_wp)
    do layer = 1, size(thickness, 3)
      k = merge(size(thickness, 3) + 1 - layer, layer, from_bottom)
      call load_layer(spill, lbound(spill%tile%x), thickness(:, :, k), tracers(:, :, k, :), waves, &
                      top, drift, fields)
      greatest = -[maxval(abs(drift)), maxval(fields)]
      if (associated(spill%tile%least)) call spill%tile%least(greatest)
      if (-greatest(1) < slowest) exit
      if (-greatest(2) <= negligible) cycle
      call onto_faces(spill%tile, drift)
      call add_layer(-1.0_wp)
      call oilmix_advect(spill%tile, time_step, drift(:, :, 1), drift(:, :, 2), &
                         spill%model%is_oil, fields, status, message)
      call add_layer(1.0_wp)
      if (status /= status_ok) return
    end do

  contains

    subroutine add_layer(weight)
      real(wp), intent(in) :: weight

      associate (low => spill%tile%first - lbound(spill%tile%x) + 1, &
                 high => spill%tile%last - lbound(spill%tile%x) + 1)
        masses(low(1):high(1), low(2):high(2), k, :) = &
          masses(low(1):high(1), low(2):high(2), k, :) &
          + weight*fields(low(1):high(1), low(2):high(2), :)
      end associate
    end subroutine add_layer
  end subroutine oilmix_move_droplets

  !> One layer's drift and its amounts per area. Free sediment and negative values do not move.
  pure subroutine load_layer(spill, low, thickness, tracers, waves, top, drift, fields)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: low(2)
    real(wp), intent(in) :: thickness(low(1):, low(2):)
    real(wp), intent(in), dimension(low(1):, low(2):, :) :: tracers, waves
    real(wp), intent(inout) :: top(low(1):, low(2):)  !< Of this layer, and then of the next [m]
    real(wp), intent(out), dimension(low(1):, low(2):, :) :: drift, fields

    integer :: i, j

    drift = 0.0_wp
    fields = 0.0_wp
    do j = spill%tile%first(2), spill%tile%last(2)
      do i = spill%tile%first(1), spill%tile%last(1)
        if (.not. (spill%tile%sea(i, j) .and. within(thickness(i, j), 0.0_wp, 1.0e5_wp))) cycle
        drift(i, j, :) = waves(i, j, :2)*mean_fading(top(i, j), top(i, j) + thickness(i, j), &
                                                     waves(i, j, 3))
        top(i, j) = top(i, j) + thickness(i, j)
        fields(i, j, :) = thickness(i, j)*merge(tracers(i, j, :), 0.0_wp, &
                                                within(tracers(i, j, :), 0.0_wp, 1.0e9_wp))
      end do
    end do
    fields(:, :, spill%model%layout%sediment%first:spill%model%layout%sediment%last) = 0.0_wp
  end subroutine load_layer

  pure subroutine check_wind(spill, level, u_star, stress_x, stress_y, fault)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: level
    real(wp), intent(in) :: u_star(:, :), stress_x(:, :), stress_y(:, :)
    character(len=*), intent(inout) :: fault

    call check_level(spill, level, fault)
    if (fault /= "") return
    call require_size(fault, "u_star", shape(u_star), shape(spill%tile%x))
    call require_size(fault, "stress_x", shape(stress_x), shape(u_star))
    call require_size(fault, "stress_y", shape(stress_y), shape(u_star))
  end subroutine check_wind

  !> At the centres of the tile's own sea cells, and 0 elsewhere.
  pure subroutine find_wind_drift(spill, low, u_star, stress_x, stress_y, windage, waves)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: low(2)
    real(wp), intent(in), dimension(low(1):, low(2):) :: u_star, stress_x, stress_y
    real(wp), allocatable, intent(out) :: windage(:, :, :)  !< (i, j, direction) [m s-1]
    !> The wind's own sea: the two parts of its surface drift [m s-1], and the decay depth [m].
    real(wp), allocatable, intent(out) :: waves(:, :, :)

    real(wp) :: along(2), wind, stokes
    integer :: i, j

    allocate (windage(low(1):ubound(u_star, 1), low(2):ubound(u_star, 2), 2), source=0.0_wp)
    allocate (waves(low(1):ubound(u_star, 1), low(2):ubound(u_star, 2), 3), source=0.0_wp)
    do j = spill%tile%first(2), spill%tile%last(2)
      do i = spill%tile%first(1), spill%tile%last(1)
        if (.not. spill%tile%sea(i, j)) cycle
        along = [stress_x(i, j), stress_y(i, j)]
        if (.not. allows(friction_velocities, u_star(i, j))) cycle  ! The column's step reports it
        if (.not. all(within(along, -1.0e9_wp, 1.0e9_wp))) cycle
        along = along/(hypot(along(1), along(2)) + tiny(wind))
        wind = wind_from_friction_velocity(u_star(i, j), spill%model%settings%water%density)
        call stokes_from_wind(wind, stokes, waves(i, j, 3))
        waves(i, j, :2) = stokes*along
        windage(i, j, :) = spill%model%settings%slick%windage*wind*along
      end do
    end do
  end subroutine find_wind_drift

  !> Turns a vector at the tile's own centres into its means on their faces.
  subroutine onto_faces(tile, vector)
    type(oilmix_tile), intent(in) :: tile
    real(wp), allocatable, intent(inout) :: vector(:, :, :)  !< (i, j, direction)

    integer :: row

    associate (i => tile%first(1), m => tile%last(1), j => tile%first(2), n => tile%last(2))
      vector(i - 1, :, 1) = vector(i, :, 1)  ! For an edge that the exchange does not fill
      vector(m + 1, :, 1) = vector(m, :, 1)
      vector(:, j - 1, 2) = vector(:, j, 2)
      vector(:, n + 1, 2) = vector(:, n, 2)
      if (associated(tile%exchange)) call tile%exchange(vector, .true.)
      do row = n + 1, j, -1
        vector(i:m + 1, row, 1) = 0.5_wp*(vector(i - 1:m, row, 1) + vector(i:m + 1, row, 1))
        vector(:, row, 2) = 0.5_wp*(vector(:, row - 1, 2) + vector(:, row, 2))
      end do
    end associate
  end subroutine onto_faces
end module oilmix_spill_drift
