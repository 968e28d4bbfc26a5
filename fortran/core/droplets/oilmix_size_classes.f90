!> Droplet bins, and how a new particle is shared between the classes on either side of it.
module oilmix_size_classes
  use oilmix_checks, only: is_set, require, require_choice, require_each, require_range, whole
  use oilmix_configuration, only: droplet_settings, oil_properties, water_properties
  use oilmix_constants, only: wp, max_bins
  use oilmix_rise, only: rise_speed, stokes_rise_speed
  implicit none
  private

  public :: droplet_bins, bin_widths, bracket, table_length, require_diameters, require_length

  real(wp), parameter :: least_diameter = 1.0e-7_wp, greatest_diameter = 0.1_wp  !< [m]

contains

  pure subroutine droplet_bins(droplets, oil, water, weathers, diameters, speeds, fault)
    type(droplet_settings), intent(inout) :: droplets  !< Its ends are filled in
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    logical, intent(in) :: weathers
    real(wp), allocatable, intent(out) :: diameters(:)  !< [m]
    real(wp), allocatable, intent(out) :: speeds(:)     !< Positive up [m s-1]
    character(len=*), intent(inout) :: fault

    type(oil_properties) :: buoyant

    call require_choice(fault, "droplets%drag", droplets%drag, &
                        ["schiller-naumann", "stokes          "])
    if (table_length(droplets%diameters) > 0) then
      diameters = droplets%diameters(:table_length(droplets%diameters))
    else
      ! A light oil stands in for one that is nearly neutral, which would need bins without end.
      buoyant = oil_properties(water%density - max(abs(water%density - oil%density), 30.0_wp))
      call place_ends(buoyant, water, weathers, droplets)
      call spaced_diameters(droplets, buoyant, water, diameters, fault)
    end if
    if (fault == "") call require_diameters(fault, "droplets%diameters", diameters)
    if (fault /= "") return
    if (table_length(droplets%rise_speeds) > 0) then
      call require_length(fault, "droplets%rise_speeds", droplets%rise_speeds, size(diameters))
      speeds = droplets%rise_speeds(:size(diameters))
      call require_each(fault, "droplets%rise_speeds", "entry", speeds, -10.0_wp, 10.0_wp, "m/s")
    else if (droplets%drag == "stokes") then
      speeds = stokes_rise_speed(diameters, oil, water)
    else
      speeds = rise_speed(diameters, oil, water)
    end if
  end subroutine droplet_bins

  !> The bins span the sizes that matter under a slick. Slower droplets than the first bin's hardly
  !> rise in a day, even with dispersant. Faster ones than the last's are back within minutes; an
  !> oil that weathers grows heavier and stiffer, so its bins reach further.
  pure subroutine place_ends(oil, water, weathers, droplets)
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    logical, intent(in) :: weathers
    type(droplet_settings), intent(inout) :: droplets

    real(wp), parameter :: slowest = 1.5e-5_wp, fastest = 0.04_wp  ! Of the fresh oil [m s-1]
    real(wp), parameter :: most_stable = 8.0e-3_wp                 ! [m]

    if (.not. is_set(droplets%smallest)) droplets%smallest = diameter_for(slowest, oil, water)
    if (is_set(droplets%largest)) return
    droplets%largest = min(diameter_for(merge(2, 1, weathers)*fastest, oil, water), most_stable)
  end subroutine place_ends

  !> The diameter that rises at this speed [m].
  pure real(wp) function diameter_for(speed, oil, water) result(diameter)
    real(wp), intent(in) :: speed  !< [m s-1]
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water

    real(wp) :: bounds(2)
    integer :: iteration

    bounds = [least_diameter, greatest_diameter]
    do iteration = 1, 45
      diameter = sqrt(product(bounds))
      bounds(merge(2, 1, rise_speed(diameter, oil, water) > speed)) = diameter
    end do
  end function diameter_for

  pure subroutine spaced_diameters(droplets, oil, water, diameters, fault)
    type(droplet_settings), intent(in) :: droplets
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp), allocatable, intent(out) :: diameters(:)
    character(len=*), intent(inout) :: fault

    real(wp) :: place, speeds(2)
    integer :: i

    call require_choice(fault, "droplets%spacing", droplets%spacing, &
                        ["geometric", "linear   ", "speed    "])
    call require_range(fault, "droplets%bins", real(droplets%bins, wp), &
                       1.0_wp, real(max_bins, wp), "")
    call require_range(fault, "droplets%smallest", droplets%smallest, &
                       least_diameter, greatest_diameter, "m")
    call require_range(fault, "droplets%largest", droplets%largest, &
                       least_diameter, greatest_diameter, "m")
    if (fault /= "") return
    if (droplets%bins == 1) then
      call require(fault, abs(droplets%largest - droplets%smallest) <= 0.0_wp, &
                   "one bin needs droplets%smallest equal to droplets%largest")
    else
      call require(fault, droplets%smallest < droplets%largest, &
                   "droplets%smallest must be less than droplets%largest")
    end if
    allocate (diameters(droplets%bins), source=droplets%largest)
    speeds = rise_speed([droplets%smallest, droplets%largest], oil, water)
    do i = 1, droplets%bins - 1
      place = real(i - 1, wp)/real(droplets%bins - 1, wp)
      if (droplets%spacing == "linear") then
        diameters(i) = droplets%smallest + place*(droplets%largest - droplets%smallest)
      else if (droplets%spacing == "speed" .and. i > 1) then
        diameters(i) = diameter_for(speeds(1)*(speeds(2)/speeds(1))**place, oil, water)
      else
        diameters(i) = droplets%smallest*(droplets%largest/droplets%smallest)**place
      end if
    end do
  end subroutine spaced_diameters

  !> Edges lie midway between diameters; an end bin is as wide as the gap to its neighbour [m].
  pure function bin_widths(diameters) result(widths)
    real(wp), intent(in) :: diameters(:)  !< [m]
    real(wp) :: widths(size(diameters))

    integer :: i, lower, upper

    widths = diameters
    do i = 1, size(diameters)
      lower = max(i - 1, 1)
      upper = min(i + 1, size(diameters))
      if (upper > lower) widths(i) = (diameters(upper) - diameters(lower))/real(upper - lower, wp)
    end do
  end function bin_widths

  !> Shares a particle between classes `lower` and `upper` so that number and mass are both
  !> kept. Outside the classes, all its mass goes to the nearest.
  pure subroutine bracket(masses, mass, lower, upper, upper_share)
    real(wp), intent(in) :: masses(:)     !< Of the classes, ascending; volumes serve as well
    real(wp), intent(in) :: mass
    integer, intent(out) :: lower, upper
    real(wp), intent(out) :: upper_share  !< Of the mass [1]

    integer :: middle

    lower = 1
    upper = size(masses)
    upper_share = 0.0_wp
    if (mass <= masses(lower)) then
      upper = lower
    else if (mass >= masses(upper)) then
      lower = upper
    else
      do while (upper - lower > 1)
        middle = (lower + upper)/2
        if (masses(middle) <= mass) then
          lower = middle
        else
          upper = middle
        end if
      end do
      upper_share = min((mass - masses(lower))/(masses(upper) - masses(lower))*masses(upper)/mass, &
                        1.0_wp)
    end if
  end subroutine bracket

  !> The index of the last entry that is set.
  pure integer function table_length(table)
    real(wp), intent(in) :: table(:)

    do table_length = size(table), 1, -1
      if (is_set(table(table_length))) exit
    end do
  end function table_length

  pure subroutine require_length(fault, name, table, classes)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(wp), intent(in) :: table(:)
    integer, intent(in) :: classes

    call require(fault, table_length(table) == classes, &
                 name//" has "//trim(whole(table_length(table)))//" values for "// &
                 trim(whole(classes))//" diameters; the lengths must match")
  end subroutine require_length

  pure subroutine require_diameters(fault, name, diameters)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(wp), intent(in) :: diameters(:)

    integer :: i

    call require_each(fault, name, "entry", diameters, least_diameter, greatest_diameter, "m")
    if (fault /= "") return
    do i = 2, size(diameters)
      if (diameters(i) > diameters(i - 1)*(1.0_wp + 1.0e-9_wp)) cycle
      fault = name//" must be sorted, smallest first, but entry "//trim(whole(i))// &
              " is not larger than entry "//trim(whole(i - 1))
      return
    end do
  end subroutine require_diameters
end module oilmix_size_classes
