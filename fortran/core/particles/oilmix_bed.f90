!> Deposition on the bed, and erosion from it (Penaloza-Gutierrez et al., eqs 17-19).
!>
!> The ballast model's aggregates are lifted in proportion to what lies there. That is implicit:
!> the new bed is eliminated from the transport's equations, which slows their deposition.
!> Where the host passes no bed the bottom is closed, and these calls do nothing.
module oilmix_bed
  use oilmix_configuration, only: aggregate_settings, water_properties
  use oilmix_constants, only: wp, gravity
  use oilmix_layer_shapes, only: layer_shapes
  use oilmix_state_layout, only: span, state_layout
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: tabulate_bed, allocate_bed_work, prepare_bed, landing_mass, erode_bed, settle_on_bed
  public :: find_lifting, scale_lifting, add_bed_tendency, eroding_share, erosion_flux, lift_rates

  type, public :: bed_tables
    type(span) :: sediment = span(), trapped = span()
    !> (class) sediment and aggregates settle; droplets do not stick [m s-1]
    real(wp), allocatable :: deposition(:)
    real(wp), allocatable :: critical_stresses(:)  !< (sediment) [Pa]
    real(wp) :: erodibility = 0.0_wp               !< Of the bed's solid part [kg m-2 s-1]
    logical :: lifts = .false.                     !< The aggregates are the ballast model's
    real(wp), allocatable :: diameters(:)          !< (aggregate) [m]
    real(wp) :: turnover = 0.0_wp  !< Of the active layer at twice the critical stress [s-1]
    type(water_properties) :: water = water_properties()
  end type bed_tables

  type, public :: bed_work
    real(wp), allocatable :: deposition(:)  !< (class) 0 over a closed bottom [m s-1]
    real(wp), allocatable :: eroded(:)      !< (class) in a substep [kg m-2]
    logical :: lifting = .false.            !< The stress lifts some aggregate class
    !> (class) of aggregates: the rate [s-1], or after `scale_lifting` the share in a substep [1]
    real(wp), allocatable :: lift(:)
  end type bed_work

contains

  pure subroutine tabulate_bed(settings, water, layout, diameters, rise_speeds, tables)
    type(aggregate_settings), intent(in) :: settings
    type(water_properties), intent(in) :: water
    type(state_layout), intent(in) :: layout
    real(wp), intent(in) :: diameters(:), rise_speeds(:)  !< (class) [m], [m s-1]
    type(bed_tables), intent(out) :: tables

    tables%sediment = layout%sediment
    tables%trapped = layout%trapped
    tables%deposition = max(-rise_speeds, 0.0_wp)
    tables%deposition(:layout%droplets%last) = 0.0_wp
    tables%critical_stresses = settings%critical_stresses(:layout%sediment%count)
    if (.not. settings%enabled) return
    tables%erodibility = settings%erodibility*(1.0_wp - settings%porosity)
    tables%lifts = settings%model == "ballast"
    tables%diameters = diameters(layout%trapped%first:layout%trapped%last)
    tables%turnover = settings%erodibility/(settings%primary_density*settings%active_layer)
    tables%water = water
  end subroutine tabulate_bed

  pure subroutine allocate_bed_work(classes, work)
    integer, intent(in) :: classes
    type(bed_work), intent(out) :: work

    allocate (work%deposition(classes), work%eroded(classes), work%lift(classes))
  end subroutine allocate_bed_work

  !> Erosion of one sediment class (Ariathurai and Arulanandan 1978) [kg m-2 s-1].
  pure real(wp) function erosion_flux(tables, sediment, bottom_stress) result(flux)
    type(bed_tables), intent(in) :: tables
    integer, intent(in) :: sediment        !< Counted among the sediment classes
    real(wp), intent(in) :: bottom_stress  !< [Pa]

    flux = tables%erodibility*max(bottom_stress/tables%critical_stresses(sediment) - 1.0_wp, 0.0_wp)
  end function erosion_flux

  !> The share of each aggregate class on the bed that is lifted [s-1].
  pure function lift_rates(tables, excess, bottom_stress) result(rates)
    type(bed_tables), intent(in) :: tables
    real(wp), intent(in) :: excess(:)      !< (aggregate) density over the water's [kg m-3]
    real(wp), intent(in) :: bottom_stress  !< [Pa]
    real(wp) :: rates(size(excess))

    rates = tables%turnover*max(bottom_stress/critical_stress(max(excess, 1.0_wp), &
                                tables%diameters, tables%water) - 1.0_wp, 0.0_wp)
  end function lift_rates

  !> The Shields curve that gives the five stresses of the paper's table 4 [Pa].
  elemental real(wp) function critical_stress(excess, diameter, water) result(stress)
    real(wp), intent(in) :: excess, diameter  !< [kg m-3], [m]
    type(water_properties), intent(in) :: water

    real(wp) :: reduced

    reduced = diameter*(gravity*excess*water%density/water%viscosity**2)**(1.0_wp/3.0_wp)
    stress = (0.24_wp/reduced + 0.055_wp*(1.0_wp - exp(-min(0.02_wp*reduced, 50.0_wp)))) &
             *gravity*excess*diameter
  end function critical_stress

  pure subroutine prepare_bed(tables, work, bed)
    type(bed_tables), intent(in) :: tables
    type(bed_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)

    work%deposition = 0.0_wp
    work%eroded = 0.0_wp
    work%lifting = .false.
    if (present(bed)) work%deposition = tables%deposition
  end subroutine prepare_bed

  !> The ballast model's aggregates land and lift as the lowest layer's oil and water decide.
  pure subroutine find_lifting(tables, column, speeds, excess, work, bed)
    type(bed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: speeds(:), excess(:)  !< (class) [m s-1]; (aggregate) [kg m-3]
    type(bed_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)

    if (.not. (tables%lifts .and. present(bed))) return
    associate (first => tables%trapped%first, last => tables%trapped%last)
      work%deposition(first:last) = max(-speeds(first:last), 0.0_wp)
      if (column%forcing%bottom_stress <= 0.0_wp) return
      work%lift(first:last) = lift_rates(tables, excess, column%forcing%bottom_stress)
      work%lifting = any(work%lift(first:last) > 0.0_wp)
    end associate
  end subroutine find_lifting

  !> Once for classes `first` to `last`, before the transport is factorised.
  pure subroutine scale_lifting(tables, column, shapes, step, first, last, work)
    type(bed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    real(wp), intent(in) :: step  !< [s]
    integer, intent(in) :: first, last
    type(bed_work), intent(inout) :: work

    real(wp) :: lifted
    integer :: i

    if (.not. work%lifting) return
    do i = max(first, tables%trapped%first), last
      lifted = step*work%lift(i)*min(shapes%over_bottom(i, column%layers), 1.0_wp)
      work%lift(i) = lifted/(1.0_wp + lifted)
      work%deposition(i) = work%deposition(i)/(1.0_wp + lifted)
    end do
  end subroutine scale_lifting

  !> Roughly the oil that lands in one step [kg m-2].
  pure real(wp) function landing_mass(tables, time_step, lowest, work) result(mass)
    type(bed_tables), intent(in) :: tables
    real(wp), intent(in) :: time_step
    real(wp), intent(in) :: lowest(:)  !< (class) concentration of the lowest layer [kg m-3]
    type(bed_work), intent(in) :: work

    associate (first => tables%trapped%first, last => tables%trapped%last)
      mass = time_step*sum(work%deposition(first:last)*lowest(first:last))
    end associate
  end function landing_mass

  !> Roughly the share of the suspended sediment that the bed adds in one step, net [1].
  pure real(wp) function eroding_share(tables, column, shapes, time_step, masses, lowest, bed) &
    result(share)
    type(bed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    real(wp), intent(in) :: time_step
    real(wp), intent(in) :: masses(:), lowest(:)  !< (class) in the column, and its lowest layer
    real(wp), intent(in), optional :: bed(:)

    integer :: i, j

    share = 0.0_wp
    if (.not. present(bed) .or. column%forcing%bottom_stress <= 0.0_wp) return
    do j = 1, tables%sediment%count
      i = tables%sediment%first + j - 1
      share = share + max(min(bed(i), time_step*min(shapes%over_bottom(i, column%layers), 1.0_wp) &
                              *erosion_flux(tables, j, column%forcing%bottom_stress)) &
                          - time_step*tables%deposition(i)*lowest(i), 0.0_wp)
    end do
    share = share/(share + sum(masses(tables%sediment%first:tables%sediment%last)) + 1.0e-100_wp)
  end function eroding_share

  !> Before the solve. Of what is eroded, only the share that the layer's shape holds gets up.
  pure subroutine erode_bed(tables, column, shapes, step, work, bed)
    type(bed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    real(wp), intent(in) :: step  !< [s]
    type(bed_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)  !< [kg m-2]

    integer :: i, j

    if (.not. present(bed)) return
    do j = 1, tables%sediment%count
      i = tables%sediment%first + j - 1
      work%eroded(i) = min(bed(i), step*min(shapes%over_bottom(i, column%layers), 1.0_wp) &
                           *erosion_flux(tables, j, column%forcing%bottom_stress))
    end do
    if (.not. work%lifting) return
    associate (first => tables%trapped%first, last => tables%trapped%last)
      work%eroded(first:last) = work%lift(first:last)*bed(first:last)
    end associate
  end subroutine erode_bed

  !> After the solve, which took the deposit out of the lowest layer.
  pure subroutine settle_on_bed(step, lowest, work, bed)
    real(wp), intent(in) :: step, lowest(:)
    type(bed_work), intent(in) :: work
    real(wp), intent(inout), optional :: bed(:)

    if (.not. present(bed)) return
    associate (classes => size(work%eroded))
      bed(:classes) = (bed(:classes) - work%eroded) + step*work%deposition*lowest(:classes)
    end associate
  end subroutine settle_on_bed

  pure subroutine add_bed_tendency(tables, column, shapes, work, concentration, tendency, bed, &
                                   bed_tendency)
    type(bed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    type(bed_work), intent(in) :: work
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    real(wp), intent(in), optional :: bed(:)
    real(wp), intent(inout), optional :: bed_tendency(:)  !< [kg m-2 s-1]

    integer :: i, j

    if (.not. present(bed)) return
    associate (lowest => column%layers, classes => size(tables%deposition))
      bed_tendency(:classes) = work%deposition*concentration(:classes, lowest)
      do i = tables%trapped%first, merge(tables%trapped%last, 0, work%lifting)
        bed_tendency(i) = bed_tendency(i) &
                          - work%lift(i)*min(shapes%over_bottom(i, lowest), 1.0_wp)*bed(i)
      end do
      do j = 1, tables%sediment%count
        i = tables%sediment%first + j - 1
        if (bed(i) <= 0.0_wp) cycle
        bed_tendency(i) = bed_tendency(i) - shapes%over_bottom(i, lowest) &
                          *erosion_flux(tables, j, column%forcing%bottom_stress)
      end do
      tendency(:, lowest) = tendency(:, lowest) - bed_tendency/column%thickness(lowest)
    end associate
  end subroutine add_bed_tendency
end module oilmix_bed
