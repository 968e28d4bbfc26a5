!> Aggregation of oil and mineral in a column: the turbulence that drives it, and its step.
module oilmix_aggregation
  use oilmix_collision_pairs, only: pair_tables, tabulate_pairs
  use oilmix_collisions, only: collision_work, add_collision_tendency, allocate_collision_work, &
                               colliding_share, collide
  use oilmix_configuration, only: oilmix_settings, water_properties
  use oilmix_constants, only: wp, pi
  use oilmix_dissipation, only: column_dissipation
  use oilmix_state_layout, only: state_layout
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: tabulate_aggregation, allocate_aggregation_work, prepare_aggregation
  public :: find_aggregating_share, step_aggregation, add_aggregation_tendency, aggregate_cells

  type, public :: aggregation_tables
    logical :: active = .false.
    type(water_properties) :: water = water_properties()
    type(pair_tables) :: pairs
  end type aggregation_tables

  type, public :: aggregation_work
    real(wp), allocatable :: dissipation(:)  !< (layer) [m2 s-3]
    real(wp), allocatable :: shear(:)        !< (layer) G = sqrt(dissipation / viscosity) [s-1]
    real(wp), allocatable :: strain(:)       !< (layer) G times the substep [1]
    type(collision_work) :: collisions
  end type aggregation_work

contains

  pure subroutine tabulate_aggregation(settings, layout, diameters, masses, tables)
    type(oilmix_settings), intent(in) :: settings
    type(state_layout), intent(in) :: layout
    real(wp), intent(in) :: diameters(:), masses(:)  !< (class) [m], [kg]
    type(aggregation_tables), intent(out) :: tables

    tables%active = layout%trapped%count > 0
    if (.not. tables%active) return
    tables%water = settings%water
    associate (pairs => tables%pairs, given => settings%aggregates)
      pairs%droplets = layout%droplets%count
      pairs%sediments = layout%sediment%count
      pairs%aggregates = layout%trapped%count
      pairs%particles = layout%mineral%last
      pairs%masses = masses(:pairs%particles)
      pairs%sizes = diameters(:pairs%particles)*(given%collision_efficiency/6.0_wp)**(1.0_wp/3.0_wp)
      pairs%fixed_sediment = given%fixed_sediment
      pairs%oil_threshold = given%oil_threshold
      ! The slack keeps a bin whose diameter is the limit but for round-off.
      pairs%colliding = count(diameters(:pairs%droplets) <= &
                              (1.0_wp + 1.0e-9_wp)*given%largest_droplet)
      ! Sediment that is never used up would feed the aggregates without end.
      pairs%packed_volume = merge(given%collision_efficiency/pi, huge(pi), given%fixed_sediment)
      call tabulate_pairs(pairs)
    end associate
  end subroutine tabulate_aggregation

  pure subroutine allocate_aggregation_work(tables, layers, work)
    type(aggregation_tables), intent(in) :: tables
    integer, intent(in) :: layers
    type(aggregation_work), intent(out) :: work

    if (.not. tables%active) return
    allocate (work%dissipation(layers), work%shear(layers), work%strain(layers))
    call allocate_collision_work(tables%pairs, work%collisions)
  end subroutine allocate_aggregation_work

  pure subroutine prepare_aggregation(tables, column, work)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(aggregation_work), intent(inout) :: work

    if (.not. tables%active) return
    associate (layers => column%layers)
      if (associated(column%dissipation)) then
        work%dissipation(:layers) = column%dissipation(:layers)
      else
        call column_dissipation(column%profile, layers, column%thickness, work%dissipation)
      end if
      work%shear(:layers) = sqrt(work%dissipation(:layers) &
                                 *(tables%water%density/tables%water%viscosity))
    end associate
  end subroutine prepare_aggregation

  !> Roughly the share of the oil whose particles change in one step [1].
  pure subroutine find_aggregating_share(tables, column, time_step, concentration, work, share)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: time_step
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(aggregation_work), intent(inout) :: work
    real(wp), intent(out) :: share

    share = 0.0_wp
    if (.not. tables%active) return
    call colliding_share(tables%pairs, column%layers, work%shear, time_step, concentration, &
                         work%collisions, share)
  end subroutine find_aggregating_share

  pure subroutine step_aggregation(tables, column, step, concentration, work)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: step  !< [s]
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    type(aggregation_work), intent(inout) :: work

    if (.not. tables%active) return
    work%strain(:column%layers) = work%shear(:column%layers)*step
    call collide(tables%pairs, column%layers, work%strain, concentration, work%collisions)
  end subroutine step_aggregation

  pure subroutine add_aggregation_tendency(tables, column, concentration, tendency, work)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    type(aggregation_work), intent(inout) :: work

    if (.not. tables%active) return
    call add_collision_tendency(tables%pairs, column%layers, work%shear, concentration, tendency, &
                                work%collisions)
  end subroutine add_aggregation_tendency

  !> The step in cells that need not form a column.
  pure subroutine aggregate_cells(tables, time_step, dissipation, concentration)
    type(aggregation_tables), intent(in) :: tables
    real(wp), intent(in) :: time_step, dissipation(:)  !< [s], (cell) [m2 s-3]
    real(wp), contiguous, intent(inout) :: concentration(:, :)

    type(aggregation_work) :: work

    call allocate_aggregation_work(tables, size(dissipation), work)
    work%strain(:) = time_step*sqrt(dissipation*tables%water%density/tables%water%viscosity)
    call collide(tables%pairs, size(dissipation), work%strain, concentration, work%collisions)
  end subroutine aggregate_cells
end module oilmix_aggregation
