!> Aggregation of oil and mineral in a column: the turbulence that drives it, and the step of
!> either model.
module oilmix_aggregation
  use oilmix_ballast, only: ballast_work, add_uptake_tendency, allocate_ballast_work, &
                            ballasted_mass, take_up_mineral
  use oilmix_ballast_classes, only: ballast_classes
  use oilmix_ballast_moves, only: move_tables, tabulate_moves
  use oilmix_breaking, only: breaking_work
  use oilmix_breakup, only: breakup_tables
  use oilmix_collision_pairs, only: pair_tables, tabulate_pairs
  use oilmix_collisions, only: collision_work, add_collision_tendency, allocate_collision_work, &
                               colliding_share, collide
  use oilmix_configuration, only: oilmix_settings, water_properties
  use oilmix_constants, only: wp, pi
  use oilmix_dissipation, only: column_dissipation
  use oilmix_layer_shapes, only: layer_shapes
  use oilmix_shedding, only: shedding_tables, add_shedding_tendency, find_shedding_rates, &
                             shed_mineral, tabulate_shedding
  use oilmix_state_layout, only: state_layout
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: tabulate_aggregation, allocate_aggregation_work, prepare_aggregation
  public :: prepare_shedding, plan_rounds
  public :: find_aggregating_share, step_aggregation, add_aggregation_tendency, aggregate_cells

  type, public :: aggregation_tables
    logical :: active = .false.
    logical :: ballast = .false.  !< Else the model is Penaloza-Gutierrez et al.'s, with `pairs`
    type(water_properties) :: water = water_properties()
    type(pair_tables) :: pairs
    type(move_tables) :: moves
    type(shedding_tables) :: shedding
  end type aggregation_tables

  type, public :: aggregation_work
    real(wp), allocatable :: dissipation(:)  !< (layer) [m2 s-3]
    real(wp), allocatable :: shear(:)        !< (layer) G = sqrt(dissipation / viscosity) [s-1]
    real(wp), allocatable :: strain(:)       !< (layer) G times the substep [1]
    type(collision_work) :: collisions
    type(ballast_work) :: uptake
    integer :: rounds = 1, substeps = 1      !< Of ballasting and of transport, in the step
    integer :: shedding_layers = 0
    real(wp), allocatable :: shedding(:, :)  !< (aggregate class, layer) [s-1]
  end type aggregation_work

contains

  pure subroutine tabulate_aggregation(settings, layout, ladders, breakup, diameters, speeds, &
                                       masses, tables)
    type(oilmix_settings), intent(in) :: settings
    type(state_layout), intent(in) :: layout
    type(ballast_classes), intent(in) :: ladders
    type(breakup_tables), intent(in) :: breakup
    real(wp), intent(in) :: diameters(:), speeds(:), masses(:)  !< (class) [m], [m s-1], [kg]
    type(aggregation_tables), intent(out) :: tables

    tables%active = layout%trapped%count > 0
    if (.not. tables%active) return
    tables%water = settings%water
    tables%ballast = ladders%count > 0
    if (tables%ballast) then
      call tabulate_moves(settings%aggregates, settings%water, layout, ladders, diameters, speeds, &
                          masses, tables%moves)
      call tabulate_shedding(settings, breakup, layout, ladders, diameters(:layout%droplets%last), &
                             tables%shedding)
      return
    end if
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
    if (tables%ballast) then
      call allocate_ballast_work(tables%moves, work%uptake)
      allocate (work%shedding(tables%moves%trapped%count, layers))
    else
      call allocate_collision_work(tables%pairs, work%collisions)
    end if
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

  !> Once the shapes of the layers and the droplets' rates of breakup are known.
  pure subroutine prepare_shedding(tables, column, shapes, breaking, work)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    type(breaking_work), intent(in) :: breaking
    type(aggregation_work), intent(inout) :: work

    if (.not. tables%ballast) return
    call find_shedding_rates(tables%shedding, column, shapes, breaking, work%shedding_layers, &
                             work%shedding)
  end subroutine prepare_shedding

  !> Roughly the share of the oil whose particles change in one step [1].
  pure subroutine find_aggregating_share(tables, column, time_step, concentration, oil, work, share)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: time_step
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), intent(in) :: oil  !< In the water [kg m-2]
    type(aggregation_work), intent(inout) :: work
    real(wp), intent(out) :: share

    share = 0.0_wp
    if (tables%ballast) then
      share = min(ballasted_mass(tables%moves, column%layers, column%thickness, time_step, &
                                 work%dissipation, work%shear, concentration) &
                  /(oil + 1.0e-100_wp), 1.0_wp)
    else if (tables%active) then
      call colliding_share(tables%pairs, column%layers, work%shear, time_step, concentration, &
                           work%collisions, share)
    end if
  end subroutine find_aggregating_share

  !> Ballasting is mostly slower than transport, so it takes fewer and longer steps.
  pure subroutine plan_rounds(rounds, substeps, work)
    integer, intent(in) :: rounds, substeps
    type(aggregation_work), intent(inout) :: work

    work%rounds = min(rounds, substeps)
    work%substeps = substeps
  end subroutine plan_rounds

  !> Before each substep of transport. A round of ballasting comes in the middle of its substeps.
  pure subroutine step_aggregation(tables, column, substep, step, concentration, work)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    integer, intent(in) :: substep
    real(wp), intent(in) :: step  !< [s]
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    type(aggregation_work), intent(inout) :: work

    real(wp) :: pace  ! Rounds per substep

    if (tables%ballast) then
      pace = real(work%rounds, wp)/work%substeps
      if (int(substep*pace + 0.499999_wp) == int((substep - 1)*pace + 0.499999_wp)) return
      call take_up_mineral(tables%moves, column%layers, step/pace, work%dissipation, &
                           concentration, work%uptake)
      call shed_mineral(tables%shedding, work%shedding(:, :work%shedding_layers), step/pace, &
                        concentration)
    else if (tables%active) then
      work%strain(:column%layers) = work%shear(:column%layers)*step
      call collide(tables%pairs, column%layers, work%strain, concentration, work%collisions)
    end if
  end subroutine step_aggregation

  pure subroutine add_aggregation_tendency(tables, column, concentration, tendency, work)
    type(aggregation_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    type(aggregation_work), intent(inout) :: work

    if (tables%ballast) then
      call add_uptake_tendency(tables%moves, column%layers, work%dissipation, concentration, &
                               tendency, work%uptake)
      call add_shedding_tendency(tables%shedding, work%shedding(:, :work%shedding_layers), &
                                 concentration, tendency)
    else if (tables%active) then
      call add_collision_tendency(tables%pairs, column%layers, work%shear, concentration, &
                                  tendency, work%collisions)
    end if
  end subroutine add_aggregation_tendency

  !> The step in cells that need not form a column.
  pure subroutine aggregate_cells(tables, time_step, dissipation, concentration)
    type(aggregation_tables), intent(in) :: tables
    real(wp), intent(in) :: time_step, dissipation(:)  !< [s], (cell) [m2 s-3]
    real(wp), contiguous, intent(inout) :: concentration(:, :)

    type(aggregation_work) :: work

    call allocate_aggregation_work(tables, size(dissipation), work)
    if (tables%ballast) then
      work%dissipation(:) = dissipation
      call take_up_mineral(tables%moves, size(dissipation), time_step, work%dissipation, &
                           concentration, work%uptake)
    else
      work%strain(:) = time_step*sqrt(dissipation*tables%water%density/tables%water%viscosity)
      call collide(tables%pairs, size(dissipation), work%strain, concentration, work%collisions)
    end if
  end subroutine aggregate_cells
end module oilmix_aggregation
